// The lists of series, findings and rules, and what is said of the one that is chosen.

// One Tab reaches a list, and the arrow keys move within it and on to the list below.
function list(items) {
  const buttons = items.filter((item) => item.tagName === "BUTTON");
  buttons.forEach((button, at) => (button.tabIndex = at ? -1 : 0));
  const move = (event) => {
    const all = [...event.target.closest("aside, nav").querySelectorAll("button")];
    const at = all.indexOf(event.target);
    const next = all[{ ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: all.length - 1 }[event.key]];
    if (!next) return;
    event.preventDefault();
    next.click();
    next.focus();
  };
  const enter = (event) => buttons.forEach((button) => (button.tabIndex = button === event.target ? 0 : -1));
  return element("ol", { class: "list", keydown: move, focusin: enter }, ...items.map((item) => element("li", {}, item)));
}

function item(kind, choose, ...content) {
  if (!choose) return element("div", { class: `item ${kind}` }, ...content);
  return element("button", { type: "button", class: `item ${kind}`, click: choose }, ...content);
}

const sentence = (finding) => [element("b", {}, finding.when), ": ", element("bdi", {}, finding.what)];

const motifName = (motif) => (motif.rule === null ? `Pattern ${motif.rank}` : `Rule ${motif.rule}`);

function findingLists(findings, choose) {
  const headings = { alarm: "Alarms", found: "Findings", quiet: "Odd, but no alarm" };
  return Object.entries(headings).flatMap(([level, heading]) => {
    const items = findings.flatMap((finding, at) => {
      if (finding.level !== level) return [];
      const facts = element("small", {}, [finding.kind, `score ${finding.score}`].filter(Boolean).join(" · "));
      const made = item(level, choose && (() => choose(at)), ...sentence(finding), facts);
      made.dataset.finding = at;
      return [made];
    });
    return items.length ? [element("h2", {}, heading), list(items)] : [];
  });
}

function motifList(motifs, choose) {
  if (!motifs.length) return [];
  const items = motifs.map((motif, at) => {
    const facts = ` occurs ${times(motif.count)}, and is about ${counted(motif.rows, "row")} long`;
    const elsewhere = motif.inAll && element("small", {}, motif.inAll);
    const made = item("motif", () => choose(at), element("b", {}, motifName(motif)), facts, element("code", {}, motif.pattern), elsewhere);
    made.dataset.motif = at;
    return made;
  });
  return [element("h2", {}, motifs[0].rule === null ? "Patterns" : "Rules, the most frequent first"), list(items)];
}

function seriesList(all, choose) {
  const items = all.map((series, at) => {
    const worst = series.findings[0];
    const motifs = series.motifs.length ? counted(series.motifs.length, series.motifs[0].rule === null ? "pattern" : "rule") : "";
    const facts = worst?.level === "found" ? `score ${worst.score}` : series.verdict || motifs;
    const made = item(series.alarms ? "alarm" : "", () => choose(at), element("bdi", {}, series.name || "(no name)"), element("small", {}, facts));
    made.dataset.series = at;
    return made;
  });
  return [element("h2", {}, "Series, the worst first"), list(items)];
}

function linesTable(finding, noun) {
  const hasTimes = finding.lines.some((line) => line[1]);
  const row = (kind, number, time, text) =>
    element("tr", { class: kind }, element("td", {}, number), hasTimes && element("td", { class: "time" }, time), element("td", {}, text));
  const rows = finding.lines.map((line) => {
    if (typeof line === "number") return row("", "", "", `… ${counted(line, `more ${noun}`)}`);
    const [number, time, text, isInside] = line;
    return row(isInside ? "inside" : "", `${number}`, time, text);
  });
  const heading = element("h2", {}, noun === "line" ? "The lines of the log" : "The symbols, by row");
  return [heading, element("table", { class: `lines ${finding.level}` }, element("tbody", {}, ...rows))];
}

function plainTable({ names, rows }) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const table = element("table", {}, element("thead", {}, row("th", names)), element("tbody", {}, ...rows.map((cells) => row("td", cells))));
  return element("div", { class: "sheet", tabindex: 0 }, table);
}
