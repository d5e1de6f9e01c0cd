function copy(button, pre) {
  // navigator.clipboard needs HTTPS, which a server on a lab's network does not have.
  const area = document.body.appendChild(document.createElement("textarea"))
  area.value = pre.textContent
  area.select()
  button.textContent = document.execCommand("copy") ? "Copied" : "Select and copy"
  area.remove()
  button.focus()
}

export function render({ model }) {
  const box = document.createElement("div")
  box.addEventListener("click", ({ target }) => {
    if (target.matches(".snippet button")) copy(target, target.nextElementSibling)
    const button = target.closest("[data-action]")
    if (button) model.send_msg(button.dataset.action)
  })
  const write = () => {
    // A button that is written anew keeps the keyboard's focus.
    const focused = box.querySelector(":focus")?.dataset.action
    box.innerHTML = model.html
    if (focused) box.querySelector(`[data-action="${CSS.escape(focused)}"]`)?.focus()
    box.querySelectorAll(".problem, .unusable").forEach((line) => line.setAttribute("role", "alert"))
    box.querySelectorAll(".link pre").forEach((pre) => {
      pre.textContent = location.origin + location.pathname + pre.textContent
    })
  }
  const dim = () => box.classList.toggle("dimmed", model.dimmed)
  model.on("html", write)
  model.on("dimmed", dim)
  write()
  dim()
  return box
}
