// What is painted on a chart besides its curves: findings, occurrences, a match, the alarm level.

const pixel = (plot, x) => plot.valToPos(x, "x", true);

function clipped(plot, paint) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  paint(ctx, bbox);
  ctx.restore();
}

// A stretch is shaded, and has a bar on top. Even one sample gets a few pixels.
function paintStretches(plot, extents, ink, opacity) {
  clipped(plot, (ctx, bbox) => {
    ctx.fillStyle = ink;
    for (const [from, to] of extents) {
      if (to < plot.scales.x.min || from > plot.scales.x.max) continue;
      const margin = 2 * devicePixelRatio;
      const left = Math.max(pixel(plot, from), -1e5) - margin;
      const width = Math.min(pixel(plot, to), 1e5) + margin - left;
      ctx.globalAlpha = opacity;
      ctx.fillRect(left, bbox.top, width, bbox.height);
      ctx.globalAlpha = 1;
      ctx.fillRect(left, bbox.top, width, 3 * devicePixelRatio);
    }
  });
}

function paintLine(plot, xs, ys, ink, dash = []) {
  clipped(plot, (ctx) => {
    ctx.beginPath();
    xs.forEach((x, at) => ctx.lineTo(pixel(plot, x), plot.valToPos(ys[at], "y", true)));
    ctx.setLineDash(dash.map((length) => length * devicePixelRatio));
    Object.assign(ctx, { strokeStyle: ink, lineWidth: 1.5 * devicePixelRatio, lineJoin: "round" });
    ctx.stroke();
  });
}

// Calls `visit` with the pixel column, the least `low` and the most `high` of the points in view.
// A million strokes would be slow, and one for each column of pixels looks the same.
function byPixel(plot, low, high, visit) {
  const [first, last] = plot.series[0].idxs;
  const xs = plot.data[0];
  let [column, least, most] = [null, Infinity, -Infinity];
  for (let at = Math.max(0, first - 1); at <= Math.min(last + 1, xs.length - 1); at++) {
    const here = Math.round(pixel(plot, xs[at]));
    if (here !== column) {
      if (column !== null) visit(column, least, most);
      [column, least, most] = [here, Infinity, -Infinity];
    }
    if (low[at] < least) least = low[at];
    if (high[at] > most) most = high[at];
  }
  if (column !== null) visit(column, least, most);
}

function paintBand(plot, low, high, breaks) {
  clipped(plot, (ctx, bbox) => {
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    for (const [from, to] of breaks) ctx.rect(pixel(plot, from), bbox.top, pixel(plot, to) - pixel(plot, from), bbox.height);
    ctx.clip("evenodd");
    const y = (value) => Math.max(-1e5, Math.min(1e5, plot.valToPos(value, "y", true)));
    let piece = [];
    const close = () => {
      ctx.beginPath();
      for (const [x, , most] of piece) ctx.lineTo(x, y(most));
      for (const [x, least] of piece.reverse()) ctx.lineTo(x, y(least));
      ctx.fill();
      piece = [];
    };
    ctx.fillStyle = color("band");
    byPixel(plot, low, high, (x, least, most) => (least <= most ? piece.push([x, least, most]) : close()));
    close();
  });
}

function paintBars(plot, values, step) {
  clipped(plot, (ctx, bbox) => {
    const stride = step ? pixel(plot, plot.scales.x.min + step) - bbox.left : 0;
    const width = Math.max(devicePixelRatio, stride > 4 ? stride - devicePixelRatio : Math.ceil(stride));
    ctx.fillStyle = color("expected");
    byPixel(plot, values, values, (x, _, most) => {
      const top = plot.valToPos(most, "y", true);
      if (most > 0) ctx.fillRect(x - width / 2, top, width, bbox.top + bbox.height - top);
    });
  });
}

// With `only`, just the points that have no neighbor to which a line could lead.
function paintDots(plot, values, only = false) {
  clipped(plot, (ctx) => {
    const [first, last] = plot.series[0].idxs;
    const size = (last - first > 2000 ? 2.5 : 4) * devicePixelRatio;
    ctx.fillStyle = color("line");
    for (let at = first; at <= last; at++) {
      if (Number.isNaN(values[at]) || (only && [at - 1, at + 1].some((one) => Number.isFinite(values[one])))) continue;
      const [x, y] = [pixel(plot, plot.data[0][at]), plot.valToPos(values[at], "y", true)];
      ctx.fillRect(x - size / 2, y - size / 2, size, size);
    }
  });
}
