// Which part of a level is shown, and where on the screen a point of it lies.

import { redraw } from "../store.js";

const MARGIN = 30;

export class Viewport {
  width = 0;
  height = 0;
  zoom = 1;
  pan = [0, 0];
  /** True from a change of the view until it has been drawn, so that robots jump with it instead of gliding. */
  moved = false;
  #drag = null;
  #observer = new ResizeObserver(([{ contentRect }]) =>
    this.#change({ width: contentRect.width, height: contentRect.height }),
  );

  watch(element) {
    this.#observer.disconnect();
    this.#observer.observe(element);
  }

  /** Return the function that puts metres on the screen. Zoom 1 shows all `points`, under `inset` pixels at the top. */
  projection(points, inset = 0) {
    const [xs, ys] = [points.map((point) => point.x), points.map((point) => point.y)];
    const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const room = (pixels) => Math.max(pixels - 2 * MARGIN, 1);
    const height = this.height - inset;
    const scale = this.zoom * Math.min(room(this.width) / (right - left || 1), room(height) / (top - bottom || 1));
    const [cx, cy] = [this.width / 2 + this.pan[0], inset + height / 2 + this.pan[1]];
    const round = (pixels) => Math.round(pixels * 10) / 10;
    return ({ x, y }) => [round(cx + (x - (left + right) / 2) * scale), round(cy - (y - (bottom + top) / 2) * scale)];
  }

  zoomBy(factor) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), 16);
    this.#change({ zoom, pan: this.pan.map((pixels) => (zoom === 1 ? 0 : (pixels * zoom) / this.zoom)) });
  }

  reset() {
    this.#change({ zoom: 1, pan: [0, 0] });
  }

  /** The props that let an element be panned by pointer and by arrow keys. */
  handlers() {
    return {
      onpointerdown: (event) => (this.#drag = [event.clientX, event.clientY]),
      onpointermove: (event) => {
        if (!event.buttons || !this.#drag || this.zoom === 1) return;
        const [dx, dy] = [event.clientX - this.#drag[0], event.clientY - this.#drag[1]];
        if (Math.hypot(dx, dy) < 3) return;
        event.currentTarget.setPointerCapture(event.pointerId); // which also keeps a drag from clicking a lane
        this.#drag = [event.clientX, event.clientY];
        this.#panBy(dx, dy);
      },
      onkeydown: (event) => {
        const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
        if (!step || this.zoom === 1) return;
        event.preventDefault();
        this.#panBy(...step);
      },
    };
  }

  #panBy(dx, dy) {
    const within = (pixels, size) => Math.min(Math.max(pixels, (-size * this.zoom) / 2), (size * this.zoom) / 2);
    this.#change({ pan: [within(this.pan[0] + dx, this.width), within(this.pan[1] + dy, this.height)] });
  }

  #change(changes) {
    Object.assign(this, changes, { moved: true });
    redraw();
  }
}
