// Panning and zooming by finger, mouse and wheel. Places and moves are shares of the surface's size.

function followGestures(surface, { pan, zoom, pansByMouse }) {
  const pointers = new Map();
  const place = (event) => {
    const box = surface.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  };
  surface.addEventListener("pointerdown", (event) => {
    if (event.pointerType === "mouse" && !pansByMouse(event)) return;
    if (event.pointerType === "mouse") event.preventDefault(); // It would also select a stretch.
    pointers.set(event.pointerId, place(event));
    surface.setPointerCapture(event.pointerId);
  });
  surface.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), place(event)];
    if (!before) return;
    pointers.set(event.pointerId, now);
    const other = [...pointers.values()].find((one) => one !== now);
    const apart = (one) => Math.max(0.02, Math.hypot(one[0] - other[0], one[1] - other[1]));
    if (other) zoom(apart(before) / apart(now), ...other);
    else pan(before[0] - now[0], before[1] - now[1]);
  });
  for (const name of ["pointerup", "pointercancel"]) {
    surface.addEventListener(name, (event) => pointers.delete(event.pointerId));
  }
  // The plain wheel is left to scroll the page. A pinch on a touchpad arrives with Ctrl.
  const turn = (event) => {
    const isSideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(Math.max(-50, Math.min(50, event.deltaY)) / 150), ...place(event));
    else if (isSideways) pan(event.deltaX / surface.clientWidth, 0);
    else return;
    event.preventDefault();
  };
  surface.addEventListener("wheel", turn, { passive: false });
}
