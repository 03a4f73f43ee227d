// A scene on a canvas, with its controls. Nodes and markers are known by their places in the scene's lists.

/**
 * @typedef {{name: string, mesh: number, color: number[], pose: Pose, visible: boolean}} SceneNode
 * @typedef {{label: string, at: Vec, color: string}} Marker
 * @typedef {{label: string, poses: Pose[]}} Frame
 * @typedef {{meshes: MeshData[], nodes: SceneNode[], markers: Marker[], frames: Frame[], secondsPerFrame: number}} SceneData
 * @typedef {{node?: number, marker?: number, at?: Vec}} Picked
 */

const HIGHLIGHT = [255, 154, 31];

class Viewer {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {SceneData} scene
   */
  constructor(canvas, scene) {
    this.canvas = canvas;
    this.meshes = scene.meshes.map((packed) => new Mesh(packed));
    this.nodes = scene.nodes.map((node) => ({ ...node }));
    this.markers = scene.markers.map((marker, index) => ({ ...marker, button: this.markerButton(marker, index) }));
    /** @type {Set<number>} */
    this.highlighted = new Set();
    /** @type {((picked: Picked) => void)[]} Called on a click, with nothing in `picked` for the background. */
    this.onPick = [];
    this.camera = new Camera(canvas);
    this.camera.world = this.sphereAround(scene);
    this.waiting = false;
    const start = () => {
      const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
      return gl && new Renderer(gl);
    };
    /** Null in a browser without WebGL 2. */
    this.renderer = start();
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.renderer = start();
      this.redraw();
    });
    this.listen();
    this.fit();
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  /**
   * @param {number} node
   * @param {boolean} visible
   */
  show(node, visible = true) {
    this.nodes[node].visible = visible;
    this.redraw();
  }

  /**
   * @param {number} node
   * @param {number[]} color Red, green, blue and opacity, each up to 255.
   */
  setColor(node, color) {
    this.nodes[node].color = color;
    this.redraw();
  }

  /**
   * @param {number} node
   * @param {Pose} pose
   */
  setPose(node, pose) {
    this.nodes[node].pose = pose;
    this.redraw();
  }

  /**
   * Replaces the highlight. Its nodes show even if they are hidden, and faintly through others.
   * @param {number[]} nodes
   * @param {number} [marker]
   */
  highlight(nodes, marker) {
    this.highlighted = new Set(nodes);
    this.markers.forEach(({ button }, index) => button.classList.toggle("chosen", index === marker));
    this.redraw();
  }

  /**
   * Fills the view with a sphere.
   * @param {Vec} center
   * @param {number} radius
   */
  focus(center, radius) {
    Object.assign(this.camera, { target: center, reach: radius });
    this.redraw();
  }

  fit() {
    this.focus(this.camera.world.center, this.camera.world.radius * 1.05);
  }

  /** @param {string} view One of `VIEWS`. */
  look(view) {
    [this.camera.turn, this.camera.height] = VIEWS[view];
    this.fit();
  }

  /**
   * The nearest node at a pixel of the canvas. Opaque nodes come before translucent ones.
   * @param {number} x
   * @param {number} y
   * @returns {Picked}
   */
  pick(x, y) {
    const from = this.camera.unproject(x, y);
    const along = plus([0, 0, 0], this.camera.axes()[2], -1);
    const hits = this.shown().map(({ node, mesh, pose, color }) => {
      const distance = mesh.hit(turned(pose, plus(from, pose, -1), -1), turned(pose, along, -1));
      return { node, distance, clear: Number(color[3] < 255) };
    });
    const [first] = hits.filter((hit) => hit.distance < Infinity).sort((a, b) => a.clear - b.clear || a.distance - b.distance);
    return first ? { node: first.node, at: plus(from, along, first.distance) } : {};
  }

  /** Draws before the next frame, however often it is called. */
  redraw() {
    if (!this.waiting) requestAnimationFrame(() => this.draw());
    this.waiting = true;
  }

  draw() {
    const { canvas } = this;
    this.waiting = false;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.renderer?.draw(this.shown(), this.camera);
    for (const { at, button } of this.markers) {
      const [x, y] = this.camera.project(at);
      Object.assign(button.style, { left: `${x}px`, top: `${y}px` });
    }
  }

  /** @returns {(Item & {node: number})[]} */
  shown() {
    return this.nodes.flatMap(({ mesh, pose, color, visible }, node) => {
      const through = this.highlighted.has(node);
      const tint = through ? [...HIGHLIGHT, Math.max(color[3], 140)] : color;
      return visible || through ? [{ node, mesh: this.meshes[mesh], pose, color: tint, through }] : [];
    });
  }

  /**
   * @param {SceneData} scene
   * @returns {{center: Vec, radius: number}} A sphere that holds every node in every frame.
   */
  sphereAround(scene) {
    const [low, high] = [Infinity, -Infinity].map((far) => [far, far, far]);
    const hold = (/** @type {Vec} */ point) =>
      point.forEach((c, i) => ([low[i], high[i]] = [Math.min(low[i], c), Math.max(high[i], c)]));
    for (const poses of [scene.nodes.map((node) => node.pose), ...scene.frames.map((frame) => frame.poses)]) {
      poses.forEach((pose, node) => this.meshes[scene.nodes[node].mesh].corners().forEach((c) => hold(placed(pose, c))));
    }
    scene.markers.forEach((marker) => hold(marker.at));
    if (low[0] > high[0]) hold([0, 0, 0]);
    const size = plus(high, low, -1);
    return { center: plus(low, size, 0.5), radius: Math.hypot(...size) / 2 || 1 };
  }

  /**
   * @param {Marker} marker
   * @param {number} index
   * @returns {HTMLButtonElement}
   */
  markerButton(marker, index) {
    const button = Object.assign(document.createElement("button"), { className: "marker", ariaLabel: marker.label });
    button.style.background = marker.color;
    button.append(Object.assign(document.createElement("span"), { textContent: marker.label }));
    button.onclick = () => this.onPick.forEach((listener) => listener({ marker: index, at: marker.at }));
    this.canvas.after(button);
    return button;
  }

  listen() {
    const { canvas, camera } = this;
    /** @type {Map<number, number[]>} Where each pressed pointer last was. */
    const pointers = new Map();
    let travelled = 0;
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      travelled = pointers.size > 1 ? Infinity : 0;
    };
    canvas.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      const here = [event.offsetX, event.offsetY];
      const [dx, dy] = [here[0] - last[0], here[1] - last[1]];
      const other = [...pointers.values()].find((pointer) => pointer !== last);
      pointers.set(event.pointerId, here);
      travelled += Math.hypot(dx, dy);
      if (other) {
        const apart = (/** @type {number[]} */ [x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
        camera.zoom(apart(here) / apart(last), camera.unproject(other[0], other[1]));
      } else if (event.shiftKey || event.buttons > 1) camera.pan(dx, dy);
      else camera.orbit(dx, dy);
      this.redraw();
    };
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerup = (event) => {
      if (!pointers.delete(event.pointerId) || travelled > 4 || event.button !== 0) return;
      const picked = this.pick(event.offsetX, event.offsetY);
      this.onPick.forEach((listener) => listener(picked));
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      camera.zoom(Math.exp(-pixels / 500), camera.unproject(event.offsetX, event.offsetY));
      this.redraw();
    };
    canvas.onkeydown = (event) => {
      /** @type {Record<string, number[]>} */
      const steps = {
        ArrowLeft: [-20, 0, 1], ArrowRight: [20, 0, 1], ArrowUp: [0, -20, 1], ArrowDown: [0, 20, 1],
        "+": [0, 0, 1.25], "=": [0, 0, 1.25], "-": [0, 0, 0.8],
      };
      const step = steps[event.key];
      if (!step || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      camera.orbit(step[0], step[1]);
      camera.zoom(step[2]);
      this.redraw();
    };
  }
}
