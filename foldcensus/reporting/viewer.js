// Draws each canvas's chain back to front. It turns by itself until it is dragged.
const still = matchMedia("(prefers-reduced-motion: reduce)").matches;

for (const canvas of document.querySelectorAll("canvas[data-chain]")) {
  const { core, places, contacts } = JSON.parse(canvas.dataset.chain);
  const pen = canvas.getContext("2d");
  const middle = canvas.width / 2;
  const radius = Math.max(...places.map((p) => Math.hypot(...p))) + 0.45;
  const unit = middle / radius;
  const flat = places.every((p) => p[2] === 0);
  let yaw = flat ? 0 : 0.5, pitch = flat ? 0 : 0.35, turning = !still && !flat;

  function line(a, b, colour, width, dashes) {
    pen.beginPath();
    pen.setLineDash(dashes);
    pen.moveTo(a.x, a.y);
    pen.lineTo(b.x, b.y);
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  function bead(p, k) {
    const light = 55 + 9 * (1 - p.z / radius);
    pen.beginPath();
    pen.setLineDash([]);
    pen.arc(p.x, p.y, unit * (core[k] ? 0.21 : 0.16), 0, 2 * Math.PI);
    pen.fillStyle = core[k] ? `hsl(352 60% ${light - 5}%)` : `hsl(207 58% ${light + 6}%)`;
    pen.fill();
    Object.assign(pen, { strokeStyle: k ? "#fff" : "#000", lineWidth: k ? 1.5 : 4 }).stroke();
  }

  function draw() {
    const seen = places.map(([x, y, z]) => {
      const depth = z * Math.cos(yaw) - x * Math.sin(yaw);
      return {
        x: middle + unit * (x * Math.cos(yaw) + z * Math.sin(yaw)),
        y: middle - unit * (y * Math.cos(pitch) - depth * Math.sin(pitch)),
        z: y * Math.sin(pitch) + depth * Math.cos(pitch),
      };
    });
    const link = (i, j, ...style) =>
      [Math.min(seen[i].z, seen[j].z) - 0.01, () => line(seen[i], seen[j], ...style)];
    const shapes = [
      ...contacts.map(([i, j]) => link(i, j, "#edae49", 0.05 * unit, [6, 6])),
      ...seen.slice(1).map((_, k) => link(k, k + 1, "#4a4a4a", 0.08 * unit, [])),
      ...seen.map((p, k) => [p.z, () => bead(p, k)]),
    ];
    pen.clearRect(0, 0, canvas.width, canvas.height);
    shapes.sort((a, b) => a[0] - b[0]).forEach(([, paint]) => paint());
  }

  canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    turning = false;
    yaw += event.movementX / 80;
    pitch += event.movementY / 80;
    draw();
  };
  setInterval(() => {
    const { top, bottom } = canvas.getBoundingClientRect();
    if (!turning || bottom < 0 || top > innerHeight) return;
    yaw += 0.015;
    draw();
  }, 33);
  draw();
}
