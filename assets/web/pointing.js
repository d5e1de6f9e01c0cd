function* controlsWithin(root) {
  for (const element of root.querySelectorAll("*")) {
    if (element.shadowRoot) yield* controlsWithin(element.shadowRoot)
    else if (element.matches("label, button:not([data-action]), [role=button]")) yield element
  }
}

// Leads the eye and the keyboard to a control, which may be on a tab that is still being built.
function pointOut(label, tries = 40) {
  const found = [...controlsWithin(document)].find(
    (element) => element.offsetWidth && element.textContent.toLowerCase().includes(label.toLowerCase()),
  )
  if (!found) return tries && setTimeout(pointOut, 250, label, tries - 1)
  const { host } = found.getRootNode()
  host.scrollIntoView({ block: "center" })
  ;(host.shadowRoot.querySelector("[role=combobox]") ?? found.control ?? found).focus()
  host.animate({ outline: ["4px solid #e69f00", "4px solid #e69f0000"] }, { duration: 3000, easing: "ease-in" })
}

