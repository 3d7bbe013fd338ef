// Building elements. All text goes in as text nodes, so no name or log line can become markup.

const byId = (id) => document.getElementById(id);

function element(tag, attributes = {}, ...children) {
  const isDrawing = tag === "svg" || tag === "path";
  const made = isDrawing
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else made.setAttribute(name, value);
  }
  made.append(...children.filter(Boolean));
  return made;
}

const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

const times = (count) => (count === 1 ? "once" : counted(count, "time"));

function numberText(value, digits = 6) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return Number(value.toPrecision(digits)).toExponential();
  if (size >= 10 ** (digits - 1)) return value.toLocaleString("en", { maximumFractionDigits: 2 });
  return (value + 0).toLocaleString("en", { maximumSignificantDigits: digits });
}

const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// Times are read as UTC, so that they show as in the input wherever the page is opened.
function dateParts(seconds) {
  const date = new Date(Math.round(seconds * 1000));
  const [weekday, month] = [WEEKDAYS[date.getUTCDay()], MONTHS[date.getUTCMonth()]];
  const clock = date.toISOString().slice(-13, -1).replace(/\.000$/, "").replace(/^(..:..):00$/, "$1");
  return { day: `${weekday} ${date.getUTCDate()} ${month}`, month, year: date.getUTCFullYear(), clock };
}
