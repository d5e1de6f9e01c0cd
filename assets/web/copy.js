// Handles a click on the button of a `markup.snippet`.
function copyIfAsked({ target }) {
  if (!target.matches(".snippet button")) return
  // navigator.clipboard needs HTTPS, which a server on a lab's network does not have.
  const area = target.parentNode.appendChild(document.createElement("textarea"))
  area.value = target.nextElementSibling.textContent
  area.select()
  target.textContent = document.execCommand("copy") ? "Copied" : "Select and copy"
  area.remove()
  target.focus()
}

