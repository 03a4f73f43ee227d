// Draws meshes with WebGL 2.

/** @typedef {{mesh: Mesh, pose: Pose, color: number[], through: boolean}} Item `through` shows it behind others too. */

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 point;
layout(location = 1) in vec3 normal;
uniform mat3 turn;
uniform vec3 shift, scale;
out vec3 facing;
void main() {
  facing = turn * normal;
  gl_Position = vec4((turn * point + shift) * scale, 1);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 facing;
uniform vec4 color;
uniform bool lit;
out vec4 pixel;
void main() {
  float light = 1.;
  if (lit) {
    vec3 n = normalize(gl_FrontFacing ? facing : -facing);
    light = .5 + .4 * max(dot(n, normalize(vec3(-.45, .75, .5))), 0.) + .22 * abs(n.z);
  }
  pixel = vec4(color.rgb * light, 1) * color.a;
}`;

const EDGE_COLOR = [29, 38, 48];

class Renderer {
  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    const program = gl.createProgram();
    for (const [kind, source] of /** @type {[number, string][]} */ ([
      [gl.VERTEX_SHADER, VERTEX_SHADER],
      [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
    ])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    gl.useProgram(program);
    const names = ["turn", "shift", "scale", "color", "lit"];
    this.uniforms = Object.fromEntries(names.map((name) => [name, gl.getUniformLocation(program, name)]));
    /** @type {Map<Mesh, WebGLVertexArrayObject>} */
    this.uploaded = new Map();
    for (const feature of [gl.DEPTH_TEST, gl.BLEND, gl.POLYGON_OFFSET_FILL]) gl.enable(feature);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  }

  /** @param {Mesh} mesh */
  bind(mesh) {
    const { gl } = this;
    const known = this.uploaded.get(mesh);
    const arrays = known ?? gl.createVertexArray();
    gl.bindVertexArray(arrays);
    if (known) return;
    this.uploaded.set(mesh, arrays);
    [mesh.points, mesh.normals].forEach((values, place) => {
      gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
      gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
      gl.enableVertexAttribArray(place);
      gl.vertexAttribPointer(place, 3, place ? gl.BYTE : gl.FLOAT, place > 0, 0, 0);
    });
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, mesh.triangles.byteLength + mesh.lines.byteLength, gl.STATIC_DRAW);
    gl.bufferSubData(gl.ELEMENT_ARRAY_BUFFER, 0, mesh.triangles);
    gl.bufferSubData(gl.ELEMENT_ARRAY_BUFFER, mesh.triangles.byteLength, mesh.lines);
  }

  /**
   * @param {Item[]} items
   * @param {Camera} camera
   */
  draw(items, camera) {
    const { gl, uniforms } = this;
    const { screen, world, target } = camera;
    const axes = camera.axes();
    const seen = (/** @type {Vec} */ v) => axes.map((axis) => dot(axis, v));
    const shift = (/** @type {Item} */ item) => seen(plus(placed(item.pose, item.mesh.center), target, -1));
    const depth = 2 * (world.radius + Math.hypot(...plus(world.center, target, -1)));
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    const scale = 2 * camera.scale();
    gl.uniform3f(uniforms.scale, scale / screen.clientWidth, scale / screen.clientHeight, -1 / depth);

    /** @type {(item: Item, lines: boolean, fade: number) => void} */
    const paint = (item, lines, fade) => {
      const { mesh, pose, color } = item;
      const basis = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
      const rgb = lines && mesh.triangles.length ? EDGE_COLOR : color;
      const opacity = color[3] / 255;
      this.bind(mesh);
      gl.uniformMatrix3fv(uniforms.turn, false, basis.flatMap((axis) => seen(turned(pose, axis))));
      gl.uniform3fv(uniforms.shift, shift(item));
      gl.uniform4f(uniforms.color, rgb[0] / 255, rgb[1] / 255, rgb[2] / 255, fade * (lines ? Math.sqrt(opacity) : opacity));
      gl.uniform1i(uniforms.lit, lines ? 0 : 1);
      if (lines) gl.drawElements(gl.LINES, mesh.lines.length, gl.UNSIGNED_INT, mesh.triangles.byteLength);
      else gl.drawElements(gl.TRIANGLES, mesh.triangles.length, gl.UNSIGNED_INT, 0);
    };

    // Where faces coincide, a highlighted or translucent one wins over an opaque one, and lines win over both.
    gl.depthFunc(gl.LEQUAL);
    for (const item of items.filter((item) => item.color[3] === 255)) {
      gl.polygonOffset(item.through ? 1 : 1.5, item.through ? 8 : 64);
      paint(item, false, 1);
    }
    gl.depthMask(false);
    gl.polygonOffset(1, 8);
    const clear = items.filter((item) => item.color[3] < 255).sort((a, b) => shift(a)[2] - shift(b)[2]);
    for (const item of clear) paint(item, false, 1);
    for (const item of items) paint(item, true, 1);
    gl.depthFunc(gl.GREATER);
    gl.polygonOffset(0, 0);
    for (const item of items.filter((item) => item.through)) {
      paint(item, false, 0.25);
      paint(item, true, 0.35);
    }
  }
}
