export function render({ model }) {
  const box = document.createElement("div")
  box.className = "control"
  box.innerHTML = '<label for="typed"></label><input id="typed" type="number"><input type="range">'
  const [label, typed, range] = box.children
  box.title = model.tooltip
  label.textContent = model.caption
  range.setAttribute("aria-label", model.caption)
  for (const input of [typed, range]) input.setAttribute("aria-description", model.tooltip)
  if (model.colour) range.style.accentColor = model.colour
  typed.step = model.logarithmic || !Number.isInteger(model.step) ? "any" : 1
  range.step = model.logarithmic ? 0.1 : model.step

  const position = (value) => (model.logarithmic ? Math.log10(value) : value)
  const valueAt = (at) => (model.logarithmic ? Number((10 ** at).toPrecision(2)) : at)
  const follow = () => {
    // A typed or chosen value may lie beyond the usual span, which then grows to hold it.
    if (!range.matches(":active")) {
      range.min = position(Math.min(model.start, Math.max(model.value, model.logarithmic ? 1 : -1e9)))
      range.max = position(Math.max(model.end, model.value))
      range.value = position(model.value)
    }
    typed.value = model.value
    range.setAttribute("aria-valuetext", model.value)
  }
  range.addEventListener("input", () => (model.value = valueAt(range.valueAsNumber)))
  typed.addEventListener("change", () => {
    if (Number.isFinite(typed.valueAsNumber)) model.value = typed.valueAsNumber
    else follow()
  })
  model.on("value", follow)
  follow()
  return box
}
