// Typesets the document that document.py describes. Every text arrives as a string, never as markup.
#let doc = json(bytes(sys.inputs.document))
#let charts = json(bytes(sys.inputs.charts))
#let tones = json(bytes(sys.inputs.tones))

#let ink = rgb("1b2430")
#let navy = rgb("15263c")
#let soft = rgb("535f6e")
#let hair = 0.4pt + rgb("c9d1db")
#let strong-of(tone) = rgb(tones.at(tone).at(0))
#let wash-of(tone) = rgb(tones.at(tone).at(1))

// The CJK font lacks or misplaces many accented letters.
#let serif = "Libertinus Serif"
#set text(
  font: ((name: serif, covers: regex("[\u{100}-\u{52F}…]")), "Noto Sans CJK JP", serif, "DejaVu Sans Mono"),
  size: 9.5pt,
  fill: ink,
  top-edge: 0.75em,
  bottom-edge: -0.2em,
  hyphenate: false,
)
#set par(leading: 0.48em, spacing: 0.95em)
#set document(title: doc.header)

#let (paper-width, paper-height) = if doc.landscape { (297mm, 210mm) } else { (210mm, 297mm) }
#let (text-width, text-height) = (paper-width - 38mm, paper-height - 45mm)

#let marking = if doc.marking != "" { align(center, text(if doc.marking.len() > 80 { 6.8pt } else { 8.5pt }, weight: "bold", doc.marking)) }
#let margin-note(..cells) = text(7.5pt, fill: soft, grid(columns: (1fr, auto), column-gutter: 1em, ..cells))
#set page(
  paper: "a4",
  flipped: doc.landscape,
  margin: (x: 19mm, top: 23mm, bottom: 22mm),
  header: context {
    set par(spacing: 0.5em)
    marking
    if counter(page).get().first() > 1 { margin-note(box(width: 100%, height: 1.1em, clip: true, align(top, doc.header))) } else { hide(margin-note(box(height: 1.1em))) }
  },
  footer: context {
    set par(spacing: 0.6em)
    line(length: 100%, stroke: hair)
    margin-note(
      doc.footer,
      [#doc.words.page #counter(page).display() #doc.words.of #counter(page).final().first()],
    )
    marking
  },
  footer-descent: 18%,
)

#set heading(numbering: (..n) => if n.pos().len() == 1 { str(n.pos().first()) })
#show heading.where(level: 1): it => block(
  above: 2.1em, below: 0.9em, sticky: true, width: 100%, stroke: (bottom: 0.8pt + navy), inset: (bottom: 4pt),
  text(13pt, fill: navy, {
    if it.numbering != none { box(width: 1.7em, counter(heading).display()) }
    it.body
  }),
)
#show heading.where(level: 2): it => block(above: 1.5em, below: 0.8em, sticky: true, text(11pt, fill: strong-of(""), it.body))

#let note(body, ..more) = if body != "" { block(above: 0.6em, ..more, text(7.8pt, fill: soft, body)) }
#let caption(b) = block(sticky: true, below: 0.6em, text(9pt, weight: "bold", {
  if b.label != "" { text(fill: soft, b.label) + h(0.7em) }
  b.title
}))
#let barred(tone, body, bar: 2.5pt, inset: (x: 9pt, y: 6.5pt), ..more) = block(
  width: 100%, fill: wash-of(tone), stroke: (left: bar + strong-of(tone)), inset: inset, ..more, body,
)

#let paragraph(b, leads: false) = {
  let body = if b.label != "" { strong(b.label) + " " + b.text } else { b.text }
  if b.style == "subheading" { heading(level: 2, b.text) }
  else if b.style == "note" { note(b.text) }
  else if b.style == "caution" { barred("warning", text(8.8pt, body), breakable: false) }
  else if b.style == "quote" { block(stroke: (left: 2pt + rgb("c9d1db")), inset: (left: 9pt, y: 2pt), body) }
  else if b.style == "decision" {
    block(width: 100%, stroke: 1pt + navy, inset: 10pt, above: 1.2em, breakable: false, {
      block(below: 0.6em, text(8pt, weight: "bold", fill: navy, tracking: 0.04em, b.label))
      text(10.5pt, b.text)
    })
  } else { block(sticky: leads, par(body)) }
}

#let banner(b) = barred(b.tone, bar: 5pt, inset: (x: 13pt, y: 10pt), breakable: false, sticky: true, {
  set par(spacing: 0.55em)
  par(text(8.5pt, fill: soft, b.kicker))
  block(above: 6pt, below: 6pt, text(19pt, weight: "bold", fill: strong-of(b.tone), b.verdict))
  par(text(11pt, b.sentence))
})

#let tiles(b) = block(breakable: false, above: 1.1em, grid(
  columns: (1fr,) * 3, inset: (x: 8pt, y: 7pt), stroke: hair,
  ..b.tiles.map(tile => stack(
    spacing: 4.5pt,
    text(8pt, weight: "bold", fill: soft, tile.label),
    text(16pt, weight: "bold", tile.figure.text),
    text(7.8pt, fill: soft, tile.note),
  )),
))

#let chart(b) = block(breakable: false, above: 1.4em, below: 1.2em, {
  caption(b)
  block(above: 0pt, below: 0pt, image(bytes(charts.at(b.name)), format: "svg", width: 100%, alt: b.title))
  note(b.note)
})

#let (cell-size, cell-inset) = (8.2pt, 4.5pt)
#let gap-before(b, n) = if n > 0 and b.columns.at(n - 1).kind == "number" and b.columns.at(n).kind != "number" { 6pt } else { 0pt }
#let column-heading(title) = text(7.5pt, weight: "bold", fill: navy, title)

// Where everything fits on one line, the columns share what is spare. Otherwise headings wrap first, then
// prose and long names; figures and dates wrap last. They are shares, since page one may be set wider.
#let column-widths(b) = {
  let room = text-width.pt()
  let sized = b.columns.enumerate().map(((n, column)) => {
    let width(body) = (measure(body).width + 2 * cell-inset + gap-before(b, n)).pt() + 1.5
    let longest = b.rows.map(row => row.at(n)).sorted(key: each => -each.text.len())
    let body = calc.max(0, ..longest.slice(0, calc.min(12, longest.len())).map(each => {
      let bold = b.total or each.tone != ""
      calc.min(2 * room, width(text(cell-size, weight: if bold { "bold" } else { "regular" }, each.text)))
    }))
    let title = width(column-heading(column.title))
    let wrapped = calc.max(title * 0.64, ..column.title.split(" ").map(word => width(column-heading(word))))
    let most = if column.kind == "prose" { 90 } else if column.kind == "name" { 70 } else { room }
    (full: calc.max(body, title), least: calc.max(calc.min(body, most), wrapped), body: body)
  })
  let spare = room - sized.map(each => each.full).sum()
  if spare >= 0 { return sized.map(each => (each.full + spare / sized.len()) * 1fr) }
  let left = calc.max(0, room - sized.map(each => each.least).sum())
  let wants = sized.map(each => calc.max(0, each.body - each.least))
  let given = calc.min(left, wants.sum())
  let shares = wants.map(want => if given < wants.sum() { calc.min(want, room / 2) } else { want })
  sized.zip(shares).map(((each, share)) => {
    (each.least + given * share / calc.max(shares.sum(), 1e-6) + (left - given) / sized.len()) * 1fr
  })
}

#let tabular(b) = context {
  let last = b.rows.len()
  let long(row) = row.any(each => each.text.len() > 300 or each.text.matches("\n").len() > 8)
  let short = last <= 9 and not b.rows.any(long)
  let cell(each) = if each.tone == "" { each.text } else { text(weight: "bold", fill: strong-of(each.tone), each.text) }
  block(above: 1.4em, below: 1.3em, breakable: not short, {
    caption(b)
    if last > 25 { note(b.note, below: 0.7em, sticky: true) } // or it would be pages away
    set par(leading: 0.4em)
    set text(cell-size)
    block(above: 0pt, below: 0pt, table(
      columns: column-widths(b),
      align: (x, y) => (if b.columns.at(x).kind == "number" { right } else { left }) + (if y == 0 { bottom } else { top }),
      inset: (x, y) => (left: cell-inset + gap-before(b, x), right: cell-inset, y: 3.8pt),
      stroke: (x, y) => (bottom: if y == 0 or (b.total and y == last - 1) { 0.6pt + navy } else { hair }),
      fill: (x, y) => if y == 0 { rgb("eef2f7") },
      table.header(..b.columns.map(column => column-heading(column.title))),
      ..b.rows.enumerate().map(((n, row)) => {
        let breakable = long(row)
        row.map(each => table.cell(breakable: breakable, if b.total and n + 1 == last { strong(cell(each)) } else { cell(each) }))
      }).flatten(),
    ))
    if last <= 25 { note(b.note) }
  })
}

#let writers = (table: tabular, chart: chart, banner: banner, tiles: tiles)
#let written(blocks) = for (n, b) in blocks.enumerate() {
  // What opens a part stays with the table or chart that it introduces.
  let opens = n == 0 or blocks.at(n - 1).at("style", default: "") == "subheading"
  let introduces = blocks.at(n + 1, default: (kind: "")).kind in ("table", "chart")
  if b.kind == "paragraph" { paragraph(b, leads: opens and introduces) } else { writers.at(b.kind)(b) }
}

#let front = {
  block(below: 7pt, text(10pt, weight: "bold", fill: strong-of(""), doc.kicker))
  block(above: 0pt, below: 8pt, text(if doc.title.len() > 40 { 16pt } else { 25pt }, weight: "bold", fill: navy, doc.title))
  block(above: 0pt, below: 12pt, width: 100%, stroke: (bottom: 1.2pt + navy), inset: (bottom: 7pt), text(9pt, fill: soft, doc.byline))
  written(doc.front)
}

// Page one must stand alone: where it would run over, it is set wider and scaled down to fit.
#context {
  let (width, height) = (text-width, text-height)
  let fits(factor) = measure(block(width: width / factor, front)).height * factor <= height
  let factor = (1, 0.94, 0.88, 0.82, 0.76, 0.7, 0.62).find(fits)
  if factor == none or factor == 1 { front } else {
    place(scale(factor * 100%, origin: top + left, block(width: width / factor, height: height / factor, front)))
  }
}

#if doc.sections.len() > 0 {
  pagebreak()
  show outline.entry: set block(above: 0.62em)
  show outline.entry: it => link(it.element.location(), it.indented(box(width: 1.3em, it.prefix()), it.inner()))
  outline(title: doc.words.contents, depth: 1)
  for section in doc.sections {
    heading(section.title)
    written(section.blocks)
  }
}
