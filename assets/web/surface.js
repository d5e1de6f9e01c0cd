// Triangles are blended into the pixels from back to front. Values near zero are translucent, so
// that a negative dip shows through the plane in front of it.
const HEIGHT = 1 // of the end of the colour scale, where the window's half-width is 1
const CEILING = 1.3 // noise beyond this many times that is cut off, or it would hide the state
const MOST_PIXELS = 900 // a side
const LIGHT = [-0.35, -0.45, 0.82] // to the right, away from the viewer, and up
const TURNED = "homotomo:turned"
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }
const angles = (window.homotomoAngles ??= { turn: -1.15, tilt: 0.5 })

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)

function turnBy(across, down) {
  angles.turn += across
  angles.tilt = clamp(angles.tilt + down, -Math.PI / 2, Math.PI / 2)
  dispatchEvent(new Event(TURNED))
}

// From the window, scaled to ±1, to pixels.
function projection(size) {
  const [c, s] = [Math.cos(angles.turn), Math.sin(angles.turn)]
  const [up, away, unit] = [Math.cos(angles.tilt), Math.sin(angles.tilt), size / 3]
  return (x, y, z) => [
    size / 2 + unit * (c * x - s * y),
    size / 2 - unit * (away * (s * x + c * y) + up * z),
  ]
}

// Four bytes for each step of the scale. Zero is tinted grey, or it would vanish into the page.
function colours({ palette, low, high }) {
  return Uint8Array.from(
    palette.flatMap((hex, step) => {
      const strength = Math.min(8 * Math.abs(low + ((high - low) * step) / (palette.length - 1)) / high, 1)
      const grey = 0.3 * (1 - strength)
      const rgb = [1, 3, 5].map((at) => (1 - grey) * parseInt(hex.slice(at, at + 2), 16) + grey * 150)
      return [...rgb, 255 * (0.3 + 0.7 * strength)]
    }),
  )
}

// Each node's place on the canvas, its step of the scale, and how brightly it is lit.
function nodes({ q, p, window: [q0, q1, p0, p1] }, values, { palette, low, high }, project) {
  const xs = q.map((value) => (2 * value - q0 - q1) / (q1 - q0))
  const ys = p.map((value) => (2 * value - p0 - p1) / (p1 - p0))
  const z = values.map((value) => HEIGHT * clamp(value / high, -CEILING, CEILING))
  const [c, s] = [Math.cos(angles.turn), Math.sin(angles.turn)]
  const [n, found] = [q.length, new Float32Array(4 * values.length)]
  for (let j = 0, k = 0; j < p.length; j++) {
    const [below, above] = [Math.max(j - 1, 0), Math.min(j + 1, p.length - 1)]
    for (let i = 0; i < n; i++, k++) {
      const left = Math.max(i - 1, 0), right = Math.min(i + 1, n - 1)
      const dx = (z[j * n + right] - z[j * n + left]) / (xs[right] - xs[left])
      const dy = (z[above * n + i] - z[below * n + i]) / (ys[above] - ys[below])
      const facing = LIGHT[2] - LIGHT[0] * (c * dx - s * dy) - LIGHT[1] * (s * dx + c * dy)
      found.set(project(xs[i], ys[j], z[k]), 4 * k)
      found[4 * k + 2] = (palette.length - 1) * clamp((values[k] - low) / (high - low), 0, 1)
      found[4 * k + 3] = 0.72 + (0.34 * facing) / Math.sqrt(1 + dx * dx + dy * dy)
    }
  }
  return found
}

function fillTriangle({ data, width }, table, v, a, b, c) {
  const x = v[a], y = v[a + 1]
  const ux = v[b] - x, uy = v[b + 1] - y, wx = v[c] - x, wy = v[c + 1] - y
  const area = ux * wy - uy * wx
  if (!area) return
  const left = Math.max(Math.ceil(x + Math.min(0, ux, wx)), 0)
  const right = Math.min(x + Math.max(0, ux, wx), width - 1)
  const bottom = Math.min(y + Math.max(0, uy, wy), width - 1)
  for (let row = Math.max(Math.ceil(y + Math.min(0, uy, wy)), 0); row <= bottom; row++) {
    for (let column = left; column <= right; column++) {
      const u = ((column - x) * wy - (row - y) * wx) / area
      const w = ((row - y) * ux - (column - x) * uy) / area
      if (u < 0 || w < 0 || u + w > 1) continue
      const rest = 1 - u - w, at = 4 * (row * width + column)
      const step = 4 * Math.round(rest * v[a + 2] + u * v[b + 2] + w * v[c + 2])
      const opacity = table[step + 3] / 255, total = opacity + ((1 - opacity) * data[at + 3]) / 255
      const share = opacity / total, lit = share * (rest * v[a + 3] + u * v[b + 3] + w * v[c + 3])
      for (let k = 0; k < 3; k++) data[at + k] = lit * table[step + k] + (1 - share) * data[at + k]
      data[at + 3] = 255 * total
    }
  }
}

function fillSurface(image, table, v, columns, rows) {
  const [farthestQ, farthestP] = [Math.sin(angles.turn) > 0, Math.cos(angles.turn) > 0]
  for (let j = 0; j < rows - 1; j++) {
    for (let i = 0; i < columns - 1; i++) {
      const a = 4 * ((farthestP ? rows - 2 - j : j) * columns + (farthestQ ? columns - 2 - i : i))
      const c = a + 4 * columns
      fillTriangle(image, table, v, a, a + 4, c)
      fillTriangle(image, table, v, a + 4, c + 4, c)
    }
  }
}

// A few round values clear of the corners, each with its place from −1 to 1.
function ticks(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 5))
  const step = decade * [1, 2, 5, 10].find((factor) => 5 * factor * decade >= high - low)
  return Array.from({ length: 6 }, (_, k) => (Math.ceil(low / step) + k) * step)
    .map((value) => [value, (2 * value - low - high) / (high - low)])
    .filter(([, place]) => Math.abs(place) < 0.8)
}

// The window's outline with q and p along its near edges, and the height at its leftmost corner.
function drawAxes(pen, { window: limits }, { title, low, high }, project) {
  const line = (...points) => {
    pen.beginPath()
    for (const point of points) pen.lineTo(...project(...point))
    pen.stroke()
  }
  const write = (words, ...point) => pen.fillText(words, ...project(...point))
  const number = (value) => `${Number(value.toPrecision(3))}`.replace("-", "−")
  const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
  line(...[...corners, corners[0]].map((corner) => [...corner, 0]))
  const [nearQ, nearP] = [Math.sin(angles.turn), Math.cos(angles.turn)].map((far) => (far > 0 ? -1 : 1))
  pen.textAlign = "center"
  pen.textBaseline = "middle"
  write("q", 0, 1.45 * nearP, 0)
  write("p", 1.45 * nearQ, 0, 0)
  for (const [value, x] of ticks(limits[0], limits[1])) {
    line([x, nearP, 0], [x, 1.05 * nearP, 0])
    write(number(value), x, 1.18 * nearP, 0)
  }
  for (const [value, y] of ticks(limits[2], limits[3])) {
    line([nearQ, y, 0], [1.05 * nearQ, y, 0])
    write(number(value), 1.18 * nearQ, y, 0)
  }
  const [x, y] = corners.sort((one, other) => project(...one, 0)[0] - project(...other, 0)[0])[0]
  line([x, y, (HEIGHT * low) / high], [x, y, HEIGHT])
  pen.textAlign = "left"
  write(` ${title} = ${number(high)}`, x, y, HEIGHT)
  if (low) write(` ${number(low)}`, x, y, -HEIGHT)
}

function draw(canvas, { mesh, heights, scale }) {
  if (!canvas.clientWidth) return
  const size = Math.round(Math.min(canvas.clientWidth * Math.max(devicePixelRatio, 1.5), MOST_PIXELS))
  canvas.width = canvas.height = size
  const values = new Float32Array(heights ?? 0)
  // The heights and their mesh may arrive one after the other.
  if (!scale.palette || !mesh.q || values.length != mesh.q.length * mesh.p.length) return
  const pen = canvas.getContext("2d")
  const image = pen.createImageData(size, size)
  fillSurface(image, colours(scale), nodes(mesh, values, scale, projection(size)), mesh.q.length, mesh.p.length)
  pen.putImageData(image, 0, 0)
  const { color, font } = getComputedStyle(canvas)
  Object.assign(pen, { fillStyle: color, strokeStyle: color, font, lineWidth: 0.6 })
  pen.scale(size / canvas.clientWidth, size / canvas.clientWidth)
  drawAxes(pen, mesh, scale, projection(canvas.clientWidth))
}

export function render({ model }) {
  const canvas = document.createElement("canvas")
  canvas.tabIndex = 0
  canvas.setAttribute("role", "img")
  canvas.setAttribute("aria-label", "3-D surface. Drag it, or use the arrow keys, to turn it.")
  let frame
  const redraw = () => {
    cancelAnimationFrame(frame)
    frame = requestAnimationFrame(() => draw(canvas, model))
  }
  for (const name of ["heights", "mesh", "scale"]) model.on(name, redraw)
  addEventListener(TURNED, redraw)
  new ResizeObserver(redraw).observe(canvas)

  let last
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId)
    last = event
  }
  canvas.onpointermove = (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return
    const rate = Math.PI / canvas.clientWidth
    turnBy(rate * (event.clientX - last.clientX), rate * (event.clientY - last.clientY))
    last = event
  }
  canvas.onkeydown = (event) => {
    if (!(event.key in KEYS)) return
    event.preventDefault()
    turnBy(...KEYS[event.key].map((sign) => 0.15 * sign))
  }
  return canvas
}
