export function render({ model }) {
  const box = document.createElement("div")
  box.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-action]")
    if (button) model.send_msg({ name: button.dataset.action, value: "" })
  })
  box.addEventListener("change", ({ target }) => {
    model.send_msg({ name: target.dataset.choice, value: target.value })
  })
  // What is written anew keeps its place in a long table, and the keyboard's focus.
  const write = () => {
    const top = box.querySelector(".rows")?.scrollTop
    const focused = box.querySelector(":focus")?.dataset.choice
    box.innerHTML = model.html
    if (top) box.querySelector(".rows")?.scrollTo({ top })
    if (focused) box.querySelector(`[data-choice="${CSS.escape(focused)}"]`)?.focus({ preventScroll: true })
  }
  model.on("html", write)
  write()
  return box
}
