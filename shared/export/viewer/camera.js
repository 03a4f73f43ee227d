// A parallel projection that turns about z.

/** @type {Record<string, number[]>} Each view's turn from the front and its height, in radians. */
const VIEWS = { iso: [Math.PI / 5, Math.PI / 6], top: [0, Math.PI / 2], front: [0, 0], right: [Math.PI / 2, 0] };

class Camera {
  /** @param {HTMLElement} screen */
  constructor(screen) {
    this.screen = screen;
    this.turn = VIEWS.iso[0];
    this.height = VIEWS.iso[1];
    /** @type {Vec} */
    this.target = [0, 0, 0];
    /** Half the screen's shorter side, in millimetres. */
    this.reach = 1;
    /** The sphere that holds the scene. */
    this.world = { center: [0, 0, 0], radius: 1 };
  }

  /** @returns {Vec[]} Right, up, and towards the eye. */
  axes() {
    const right = [Math.cos(this.turn), Math.sin(this.turn), 0];
    const back = [right[1] * Math.cos(this.height), -right[0] * Math.cos(this.height), Math.sin(this.height)];
    return [right, cross(back, right), back];
  }

  /** @returns {number} Pixels in a millimetre. */
  scale() {
    return Math.max(1, Math.min(this.screen.clientWidth, this.screen.clientHeight)) / (2 * this.reach);
  }

  /**
   * @param {Vec} point
   * @returns {number[]} Pixels from the screen's top left corner.
   */
  project(point) {
    const [x, y] = this.axes().map((axis) => dot(axis, plus(point, this.target, -1)) * this.scale());
    return [this.screen.clientWidth / 2 + x, this.screen.clientHeight / 2 - y];
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Vec} The point at that pixel, as deep as the target.
   */
  unproject(x, y) {
    const [right, up] = this.axes();
    const across = plus(this.target, right, (x - this.screen.clientWidth / 2) / this.scale());
    return plus(across, up, (this.screen.clientHeight / 2 - y) / this.scale());
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  orbit(dx, dy) {
    this.turn -= dx / 150;
    this.height = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.height + dy / 150));
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.target = this.unproject(this.screen.clientWidth / 2 - dx, this.screen.clientHeight / 2 - dy);
  }

  /**
   * @param {number} factor Above 1 it moves closer.
   * @param {Vec} about The point that stays in its place.
   */
  zoom(factor, about = this.target) {
    const reach = Math.max(this.world.radius * 1e-4, Math.min(this.world.radius * 20, this.reach / factor));
    this.target = plus(about, plus(this.target, about, -1), reach / this.reach);
    this.reach = reach;
  }
}
