const HIDDEN = /\/(\.|__MACOSX\/|~\$)/ // what systems and editors leave in folders
const SOCKET_PIECE = 2 ** 19 // the server decodes one between two steps of another's slider

const settled = (start) => new Promise(start)
const megabytes = (bytes) => Math.round(bytes / 1e6).toLocaleString("en")

// Adds [path, file] for a dropped file, or for all that are in a dropped folder.
async function list(entry, found, most) {
  const path = entry.fullPath.slice(1)
  if (found.length > most || HIDDEN.test(path)) return
  if (entry.isFile) return found.push([path, await settled((ok, fail) => entry.file(ok, fail))])
  const reader = entry.createReader()
  for (let batch; (batch = await settled((ok, fail) => reader.readEntries(ok, fail))).length; ) {
    for (const child of batch) await list(child, found, most)
  }
}

async function dropped(transfer, most) {
  const items = [...transfer.items].filter((item) => item.kind == "file")
  const found = []
  for (const [entry, file] of items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()])) {
    if (entry?.isDirectory) await list(entry, found, most)
    else found.push([file.name, file])
  }
  return found
}

// Whether the piece got through. A proxy may refuse a body of this size, for one.
function put(url, piece, signal, progress) {
  return settled((done) => {
    const request = new XMLHttpRequest()
    request.open("PUT", url)
    request.upload.onprogress = (event) => progress(event.loaded)
    request.onloadend = () => done(request.status == 204)
    signal.onabort = () => request.abort()
    request.send(piece)
  })
}

function base64(piece) {
  return settled((ok, fail) => {
    const reader = new FileReader()
    reader.onload = () => ok(reader.result.slice(reader.result.indexOf(",") + 1))
    reader.onerror = () => fail(reader.error)
    reader.readAsDataURL(piece)
  })
}

function picker(text, name, folder, choose) {
  const label = document.createElement("label")
  const input = Object.assign(document.createElement("input"), { type: "file", title: "" })
  Object.assign(input, { multiple: true, webkitdirectory: folder })
  input.setAttribute("aria-label", name)
  input.addEventListener("change", () => {
    const files = [...input.files].map((file) => [file.webkitRelativePath || file.name, file])
    input.value = "" // or the same file could not be chosen twice
    choose(async () => files.filter(([path]) => !HIDDEN.test(path)))
  })
  label.append(text, input)
  return label
}

export function render({ model }) {
  const box = document.createElement("div")
  box.innerHTML = `<div class="target"></div>
    <div class="progress" hidden><progress max="1" aria-label="Upload"></progress><span></span>
    <button>Cancel</button></div><p role="alert"></p>`
  const [target, row, problem] = box.children
  const [bar, amount, cancel] = row.children

  let serial = 0
  const waiting = new Map()
  model.on("msg:custom", (answer) => {
    const [ok, fail] = waiting.get(answer.serial) ?? []
    waiting.delete(answer.serial)
    if (answer.problem) fail?.(answer.problem)
    else ok?.(answer)
  })
  const ask = (step, more) => settled((ok, fail) => {
    waiting.set(++serial, [ok, fail])
    model.send_msg({ step, serial, ...more })
  })

  let current = null
  async function upload(find) {
    current?.abort()
    const mine = (current = new AbortController())
    const show = (sent, size) => {
      if (current != mine) return
      bar.value = sent / size
      amount.textContent = size < 1e7 ? "" : `${megabytes(sent)} of ${megabytes(size)} MB`
    }
    problem.textContent = ""
    row.hidden = false
    show(0, 1)
    try {
      const files = await find()
      if (current != mine) return
      const whole = new Blob(files.map(([, file]) => file))
      let { url, piece } = await ask("begin", { files: files.map(([path, f]) => [path, f.size]) })
      for (let offset = 0; offset < whole.size && current == mine; ) {
        const part = whole.slice(offset, offset + (url ? piece : SOCKET_PIECE))
        const progress = (bytes) => show(offset + bytes, whole.size)
        if (!url) {
          const bytes = await base64(part)
          if (current == mine) await ask("piece", { offset, bytes })
        } else if (!(await put(`${url}?offset=${offset}`, part, mine.signal, progress))) {
          url = null
          continue
        }
        show((offset += part.size), whole.size)
      }
      if (current == mine) await ask("end")
    } catch (error) {
      if (current != mine) return
      ask("cancel")
      problem.textContent = typeof error == "string" ? error
        : "The browser could not read the files. Were they moved, or are they still being written?"
    }
    if (current == mine) row.hidden = true
  }
  cancel.addEventListener("click", () => {
    current?.abort()
    current = null
    row.hidden = true
    ask("cancel")
  })

  const { label, tooltip } = model
  target.title = tooltip
  target.classList.toggle("zone", model.zone)
  if (model.zone) {
    const heading = Object.assign(document.createElement("b"), { textContent: label })
    const files = picker("choose files", `${label}. Choose files`, false, upload)
    const folder = picker("a folder", `${label}. Choose a folder`, true, upload)
    const line = document.createElement("div")
    line.append("or ", files, ", or ", folder)
    target.append(heading, line)
  } else {
    target.append(picker(label, `${label}. ${tooltip}`, model.folder, upload))
  }
  target.addEventListener("dragover", () => target.classList.add("over"))
  target.addEventListener("dragleave", () => target.classList.remove("over"))
  target.addEventListener("drop", ({ dataTransfer }) => {
    target.classList.remove("over")
    if (dataTransfer.types.includes("Files")) upload(() => dropped(dataTransfer, model.most_files))
  })
  return box
}

// A file dropped beside a control would replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault())
}
