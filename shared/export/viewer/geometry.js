// Vectors, poses and meshes.

/** @typedef {number[]} Vec A point or a direction: x, y, z. */
/** @typedef {number[]} Pose A position x, y, z, then a unit quaternion x, y, z, w. */
/** @typedef {{center: Vec, points: string, normals: string, triangles: string, lines: string}} MeshData */

/** @type {(a: Vec, b: Vec) => number} */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vec, b: Vec) => Vec} */
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
/** @type {(a: Vec, b: Vec, times?: number) => Vec} */
const plus = (a, b, times = 1) => [a[0] + b[0] * times, a[1] + b[1] * times, a[2] + b[2] * times];

/** @type {(pose: Pose, v: Vec, sense?: number) => Vec} A sense of -1 turns back. */
const turned = (pose, v, sense = 1) => {
  const axis = plus([0, 0, 0], pose.slice(3, 6), sense);
  return plus(v, cross(axis, plus(cross(axis, v), v, pose[6])), 2);
};
/** @type {(pose: Pose, point: Vec) => Vec} */
const placed = (pose, point) => plus(pose, turned(pose, point));

/** @type {(text: string) => ArrayBuffer} */
const fromBase64 = (text) => {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes.buffer;
};

/** Triangles and lines, with points measured from its centre. */
class Mesh {
  /** @param {MeshData} packed */
  constructor(packed) {
    this.center = packed.center;
    this.points = new Float32Array(fromBase64(packed.points));
    this.normals = new Int8Array(fromBase64(packed.normals));
    this.triangles = new Uint32Array(fromBase64(packed.triangles));
    this.lines = new Uint32Array(fromBase64(packed.lines));
    this.half = [0, 0, 0];
    this.points.forEach((c, i) => (this.half[i % 3] = Math.max(this.half[i % 3], c)));
  }

  /** @returns {Vec[]} The corners of its box. */
  corners() {
    const corner = (/** @type {number} */ n) => this.half.map((half, i) => this.center[i] + ((n >> i) & 1 ? half : -half));
    return this.points.length ? [0, 1, 2, 3, 4, 5, 6, 7].map(corner) : [];
  }

  /**
   * @param {Vec} from
   * @param {Vec} along
   * @returns {number} How far along the line it is first met, or Infinity.
   */
  hit(from, along) {
    const start = plus(from, this.center, -1);
    const point = (/** @type {number} */ at) => [0, 1, 2].map((i) => this.points[3 * this.triangles[at] + i] - start[i]);
    let nearest = Infinity;
    if (Math.hypot(...cross(start, along)) > Math.hypot(...this.half)) return nearest;
    for (let at = 0; at < this.triangles.length; at += 3) {
      const [a, b, c] = [point(at), point(at + 1), point(at + 2)];
      const [u, v, w] = [dot(along, cross(b, c)), dot(along, cross(c, a)), dot(along, cross(a, b))];
      if (u + v + w !== 0 && (Math.min(u, v, w) >= 0 || Math.max(u, v, w) <= 0)) {
        nearest = Math.min(nearest, (u * dot(a, along) + v * dot(b, along) + w * dot(c, along)) / (u + v + w));
      }
    }
    return nearest;
  }
}
