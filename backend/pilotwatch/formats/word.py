"""An outline as a Word file. All its looks are styles, so that it takes on those of a deliverable it is pasted into."""

import base64
import io
import re
from collections import Counter
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.image.exceptions import InvalidImageStreamError, UnexpectedEndOfFileError, UnrecognizedImageError
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.outline import (
    CHART_WIDTH,
    ON_ITS_OWN_LINE,
    Block,
    Chart,
    Heading,
    Notes,
    Outline,
    Paragraphs,
    Run,
    Table,
    Terms,
    Text,
)

_MARGIN, _WIDTH = Mm(20), Mm(170)  # on A4
_DIM, _CAUTION, _BETTER, _WORSE = "5B6675", "7A4F00", "0B7355", "B3411A"
_SIMULATED = "Simulated data"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

# Each style of the outline: its name in Word, and its size in points, colour and weight. Word has the others built in.
_Look = tuple[str, float | None, str | None, bool | None]
_RUNS: dict[str, _Look] = {
    "strong": ("Strong", None, None, True),
    "dim": ("Dim", None, _DIM, None),
    "mark": ("Note Mark", None, None, None),
    "low": ("Low Coverage", None, _CAUTION, True),
    "better": ("Better", None, _BETTER, None),
    "worse": ("Worse", None, _WORSE, None),
    "detail": ("Detail", 8, _DIM, None),
    "caution": ("Caution", 8, _CAUTION, None),
    "doubtful": ("Doubtful", 8, _WORSE, True),
}
_PARAGRAPHS: dict[str, _Look] = {
    "plain": ("Normal", 10.5, None, None),
    "period": ("Subtitle", None, None, None),
    "dim": ("Remark", None, _DIM, None),
    "notice": ("Notice", None, None, True),
    "warning": ("Warning", None, _CAUTION, True),
    "small": ("Definition", 9, None, None),
    "note": ("List Number", 9, None, None),
    "name": ("Table Text", 9, None, None),
    "number": ("Table Number", 9, None, None),
    "group": ("Table Group", 9, None, True),
    "picture": ("Figure", None, None, None),
    "caption": ("Caption", 9, _DIM, False),
    "footer": ("Footer", 8, _DIM, None),
}

_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReportTable">
  <w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr><w:tblBorders>
    <w:bottom w:val="single" w:sz="4" w:color="C5CDD8"/><w:insideH w:val="single" w:sz="4" w:color="C5CDD8"/>
  </w:tblBorders></w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:rPr><w:b/></w:rPr><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E6EBF1"/></w:tcPr>
  </w:tblStylePr>
</w:style>"""
_HEADING_NUMBERS = f"""
<w:abstractNum {nsdecls("w")} w:abstractNumId="100"><w:multiLevelType w:val="multilevel"/><w:lvl w:ilvl="0">
  <w:start w:val="1"/><w:numFmt w:val="decimal"/><w:pStyle w:val="Heading1"/><w:lvlText w:val="%1"/>
  <w:pPr><w:ind w:left="432" w:hanging="432"/></w:pPr>
</w:lvl></w:abstractNum>"""


def to_docx(outline: Outline) -> bytes:
    writer, file = _Writer(outline), io.BytesIO()
    for block in outline.blocks:
        writer.add(block)
    writer.document.save(file)
    return file.getvalue()


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _styled(document: Any, looks: dict[str, _Look], kind: WD_STYLE_TYPE) -> dict[str, Any]:
    found, styles = {}, document.styles
    for key, (name, size, colour, bold) in looks.items():
        if name not in styles:
            styles.add_style(name, kind).base_style = styles["Normal"] if kind == WD_STYLE_TYPE.PARAGRAPH else None
        found[key] = styles[name]
        font = found[key].font
        font.size, font.bold = Pt(size) if size else font.size, bold
        if colour:
            font.color.rgb = None  # which also removes the theme's colour
            font.color.rgb = RGBColor.from_string(colour)
    return found


def _field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _widths(table: Table) -> list[int]:
    """Columns of figures are as wide as their text, within limits, and the names get the rest."""
    letters = [len(name) for name in table.head[1:]]
    for cells in (row for group in table.groups for row in group.rows):
        for place, text in enumerate(cells[1 : len(table.head)]):
            letters[place] = max([letters[place], *(min(len(run.text), 20) for run in text)])
    wanted = [Mm(6 + 1.6 * count) for count in letters]
    widths = [int(width * min(Mm(132) / sum(wanted), 1)) for width in wanted]
    return [_WIDTH - sum(widths), *widths]


class _Writer:
    def __init__(self, outline: Outline) -> None:
        self.document: Any = docx.Document()
        self._counts: Counter[str] = Counter()
        self._set_styles()
        self._set_page(outline)
        self._set_properties(outline)
        self.document.add_heading(_clean(outline.title), 0)
        if outline.simulated:
            self._paragraph([Run(_SIMULATED)], "warning")

    def _set_styles(self) -> None:
        document, styles = self.document, self.document.styles
        runs = _styled(document, _RUNS, WD_STYLE_TYPE.CHARACTER)
        paragraphs = _styled(document, _PARAGRAPHS, WD_STYLE_TYPE.PARAGRAPH)
        # By id: python-docx would search all styles for each run.
        self._runs = {key: style.style_id for key, style in runs.items()}
        self._paragraphs = {key: style.style_id for key, style in paragraphs.items()}
        runs["mark"].font.superscript = True
        paragraphs["plain"].font.name = "Calibri"
        forms = {key: style.paragraph_format for key, style in paragraphs.items()}
        forms["plain"].space_before, forms["plain"].space_after, forms["plain"].line_spacing = Pt(4), Pt(4), 1
        for key in ("name", "number", "group", "small"):
            forms[key].space_before = forms[key].space_after = Pt(2)
        forms["number"].alignment = WD_ALIGN_PARAGRAPH.RIGHT
        forms["group"].keep_with_next = forms["picture"].keep_with_next = True
        forms["footer"].tab_stops.clear_all()
        forms["footer"].tab_stops.add_tab_stop(_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
        styles.element.append(parse_xml(_TABLE_STYLE))
        styles.element.xpath(".//w:docDefaults//w:lang")[0].set(qn("w:val"), "en-GB")
        numbering = document.part.numbering_part.element
        numbering.insert(0, parse_xml(_HEADING_NUMBERS))
        styles["Heading 1"].element.pPr.get_or_add_numPr().get_or_add_numId().val = numbering.add_num(100).numId

    def _set_page(self, outline: Outline) -> None:
        (page,) = self.document.sections
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
        (footer,) = page.footer.paragraphs
        footer.add_run(_clean(" · ".join([outline.title, outline.subject, *[_SIMULATED] * outline.simulated])) + "\t")
        _field(footer, "PAGE", "1")

    def _set_properties(self, outline: Outline) -> None:
        """In place of those of python-docx's template, which is from Word 2010 and has a picture of itself."""
        facts, parts = self.document.core_properties, self.document.part.package.rels
        facts.title, facts.subject = _clean(outline.title)[:255], _clean(outline.subject)[:255]
        facts.author, facts.comments = "Pilotwatch", ""
        facts.created = facts.modified = datetime.now(UTC)
        del parts[next(key for key, part in parts.items() if part.reltype == RELATIONSHIP_TYPE.THUMBNAIL)]
        self.document.settings.element.xpath(".//*[@w:name='compatibilityMode']")[0].set(qn("w:val"), "15")

    def add(self, block: Block) -> None:
        match block:
            case Heading():
                self.document.add_heading(_clean(block.text), 1)
            case Paragraphs():
                for text in block.texts:
                    self._paragraph(text, block.style)
            case Notes():
                for note in block.texts:
                    self._paragraph([Run(note)], "note")
            case Terms():
                for term, meaning in block.meanings:
                    self._paragraph([Run(f"{term}: ", "strong"), Run(meaning)], "plain")
            case Table():
                self._table(block)
            case Chart():
                self._chart(block)

    def _paragraph(self, text: Text, style: str, within: Paragraph | None = None) -> Paragraph:
        paragraph = within or self.document.add_paragraph()
        paragraph._p.style = self._paragraphs[style]
        for run in text:
            added = paragraph.add_run("\n" * (run.style in ON_ITS_OWN_LINE) + _clean(run.text))
            if run.style in self._runs:
                added._r.style = self._runs[run.style]
        return paragraph

    def _caption(self, label: str, text: str) -> Paragraph:
        self._counts[label] += 1
        paragraph = self._paragraph([Run(f"{label} ")], "caption")
        _field(paragraph, rf"SEQ {label} \* ARABIC", str(self._counts[label]))
        paragraph.add_run(f". {_clean(text)}")
        return paragraph

    def _table(self, block: Table) -> None:
        self._caption("Table", block.caption).paragraph_format.keep_with_next = True
        table = self.document.add_table(0, 0, "Report Table")
        table.autofit = False
        for width in _widths(block):
            table.add_column(Emu(width))
        header = self._row(table, [[Run(name)] for name in block.head])
        header._tr.trPr.append(OxmlElement("w:tblHeader"))
        header.cells[0].paragraphs[0].paragraph_format.keep_with_next = True
        for group in block.groups:
            if group.name:
                first, *_, last = self._row(table, []).cells
                self._paragraph([Run(group.name)], "group", first.merge(last).paragraphs[0])
            for cells in group.rows:
                self._row(table, cells)

    def _row(self, table: Any, cells: Any) -> Any:
        row = table.add_row()
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        for place, (cell, text) in enumerate(zip(row.cells, cells, strict=False)):
            self._paragraph(text, "number" if place else "name", cell.paragraphs[0])
        return row

    def _chart(self, block: Chart) -> None:
        run, height = self._paragraph([], "picture").add_run(), Emu(_WIDTH * block.height // CHART_WIDTH)
        try:
            picture = run.add_picture(io.BytesIO(base64.b64decode(block.png)), _WIDTH, height)
        except (ValueError, ArithmeticError, UnrecognizedImageError, InvalidImageStreamError, UnexpectedEndOfFileError):
            raise InvalidInput(f"the chart {block.caption[:60]!r} is not a PNG picture") from None
        picture._inline.docPr.set("descr", _clean(block.caption))
        self._caption("Figure", block.caption)
