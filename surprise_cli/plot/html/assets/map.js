// A track and its findings, in meters with north up. It has the same methods as `Charts`.

class TrackMap {
  constructor(holder, series) {
    Object.assign(this, { holder, series, box: series.map.box, columns: [] });
  }

  choose({ finding = null }) {
    const { findings, map } = this.series;
    this.finding = finding;
    this.box = (finding && map.findings[findings.indexOf(finding)].box) ?? map.box;
    this.draw();
  }

  clear() {
    this.holder.replaceChildren();
  }

  draw() {
    const { findings, map } = this.series;
    const look = (one) => one.level + (this.finding && one !== this.finding ? " aside" : "");
    const marked = map.findings.map((one, at) => element("path", { d: one.path, class: look(findings[at]) }));
    this.drawing = element("svg", { role: "img", "aria-label": "Map" }, element("path", { d: map.path }), ...marked.reverse());
    this.scale = element("div", { class: "scale" });
    this.holder.replaceChildren(this.drawing, this.scale);
    followGestures(this.drawing, { pan: this.pan.bind(this), zoom: this.zoom.bind(this), pansByMouse: () => true });
    this.show(...this.box);
  }

  // The box is widened to the shape of the drawing, so that a meter is as long each way.
  show(left, top, width, height) {
    const { clientWidth, clientHeight } = this.drawing;
    const meters = Math.max(width / clientWidth, height / clientHeight);
    const [wide, high] = [meters * clientWidth, meters * clientHeight];
    this.box = [left - (wide - width) / 2, top - (high - height) / 2, wide, high];
    this.drawing.setAttribute("viewBox", this.box.join(" "));
    const power = 10 ** Math.floor(Math.log10(wide / 4));
    const length = [5, 2, 1].map((times) => times * power).find((one) => one <= wide / 4);
    this.scale.textContent = length < 1000 ? `${numberText(length)} m` : `${numberText(length / 1000)} km`;
    this.scale.style.width = `${length / meters}px`;
  }

  showAll() {
    this.show(...this.series.map.box);
  }

  pan(across, down = 0) {
    const [left, top, width, height] = this.box;
    this.show(left + across * width, top + down * height, width, height);
  }

  zoom(factor, across = 0.5, down = 0.5) {
    const [left, top, width, height] = this.box;
    if (width * factor < 5 || width * factor > 1e8) return;
    this.show(left + across * width * (1 - factor), top + down * height * (1 - factor), width * factor, height * factor);
  }
}
