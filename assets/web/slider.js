// "5,5" is five and a half, but in a box for whole numbers "80,000" is eighty thousand.
function parsed(words, whole) {
  const bare = words.replace(/\s/g, "").replace("−", "-")
  const grouped = whole && /^[1-9]\d{0,2}([,.]\d{3})+$/.test(bare)
  const plain = grouped ? bare.replace(/[,.]/g, "") : bare.replace(",", ".")
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN
}

export function render({ model }) {
  const box = document.createElement("div")
  box.className = "control"
  // A browser's own number box would drop the comma of "5,5" without a word.
  box.innerHTML =
    '<label for="typed"></label><input id="typed" role="spinbutton" autocomplete="off"><input type="range">'
  const [label, typed, range] = box.children
  box.title = model.tooltip
  label.textContent = model.caption
  range.setAttribute("aria-label", model.caption)
  for (const input of [typed, range]) input.setAttribute("aria-description", model.tooltip)
  if (model.colour) range.style.setProperty("--colour", model.colour)
  if (model.start >= 0) typed.inputMode = "decimal" // a phone's keypad for that has no minus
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
    range.style.setProperty("--filled", `${(100 * (range.value - range.min)) / (range.max - range.min)}%`)
    typed.value = model.value
    typed.setCustomValidity("")
    typed.setAttribute("aria-valuenow", model.value)
    range.setAttribute("aria-valuetext", model.value)
  }
  const slide = () => (model.value = valueAt(range.valueAsNumber))
  range.addEventListener("input", slide)
  typed.addEventListener("change", () => {
    const words = typed.value, value = parsed(words, model.whole)
    if (Number.isFinite(value)) model.value = value
    follow()
    if (Number.isFinite(value)) return
    typed.setCustomValidity(`“${words}” is not a number.`)
    typed.reportValidity()
  })
  for (const name of ["input", "blur"]) typed.addEventListener(name, () => typed.setCustomValidity(""))
  typed.addEventListener("keydown", (event) => {
    if (event.key != "ArrowUp" && event.key != "ArrowDown") return
    event.preventDefault()
    range.stepUp(event.key == "ArrowUp" ? 1 : -1)
    slide()
  })
  model.on("value", follow)
  follow()
  return box
}
