"""What a workbook's formats say, in each kind of workbook."""

import re
import zipfile

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

import omp

HEAD = ["Year", "Sardine biomass", "Previous sardine TAC"]
YEAR = {"sardine_biomass": 800, "anchovy_biomass": 1500, "previous_sardine_tac": 65, "previous_anchovy_tac": 350}
YEAR |= {"anchovy_recruits": 100, "survey_start": 0.5, "anchovy_catch_age0": 5, "anchovy_catch_age1": 1}

each_kind = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])


@each_kind
@pytest.mark.parametrize(("unit", "ratios"), [(" (%)", ["20%", "10%"]), ("", ["20%", "10%"]), (" (%)", [20, "10%"])])
def test_a_percentage_is_not_divided_twice(save, kind, unit, ratios):
    head = [*YEAR, f"juvenile_ratio_survey{unit}", f"juvenile_ratio_commercial{unit}"]
    advice = omp.advise("omp18", save([head, [*YEAR.values(), *ratios]], kind))
    assert advice.loc[0, "sardine_tab_with_anchovy"] == pytest.approx(50.050, abs=5e-4)


@each_kind
def test_a_merged_value_serves_each_of_its_rows(save, kind):
    path = save([HEAD, [2019, 1500, 65], [2020, 450, None]], kind, merged=[(1, 2, 2, 2)])
    advice = omp.advise("omp18", path)
    assert advice["sardine_tac"].tolist() == [186, 65]  # carried, it would be half of 186
    assert any("C2:C3" in note for note in advice.attrs["notes"])


@each_kind
def test_a_merged_heading_reaches_its_own_columns_only(save, kind):
    rows = [["Year", "West", None, None, None], [None, "Sardine biomass", "CV", *HEAD[1:]], [2019, 90, 0.3, 800, 65]]
    advice = omp.advise("omp18", save(rows, kind, merged=[(0, 1, 0, 0), (0, 0, 1, 2)]))
    assert advice.loc[0, ["sardine_tac", "max_west_share"]].tolist() == pytest.approx([99.2, 0.4])


@each_kind
def test_a_number_merged_across_inputs_is_refused(save, kind):
    rows = [["Year", "Sardine biomass west", "Sardine biomass east"], [2019, 800, None]]
    with pytest.raises(omp.InputError, match="'800' is merged across columns B to C"):
        omp.advise("omp18", save(rows, kind, merged=[(1, 1, 1, 2)]))


def test_a_number_merged_down_two_regions_is_not_counted_twice(save):
    rows = [["Year", "Region", "Sardine biomass"], [2019, "West", 800], [None, "East", None]]
    with pytest.raises(omp.InputError, match="C2 is merged down rows with different labels"):
        omp.advise("omp18", save(rows, "xlsx", merged=[(1, 2, 0, 0), (1, 2, 2, 2)]))


def test_a_title_that_is_merged_over_the_inputs_still_speaks_of_the_years(save):
    rows = [[None, "November survey results"], HEAD, [2018, 800, 65]]
    with pytest.raises(omp.InputError, match="--years-are"):
        omp.advise("omp18", save(rows, "xlsx", merged=[(0, 0, 1, 2)]))


def test_a_comment_and_a_worksheet_of_notes_are_heeded(save):
    book = openpyxl.load_workbook(path := save([HEAD, [2019, 9000, 65]], "xlsx"))
    book.active["B1"].comment = Comment("West of Cape Agulhas only", "Jo")
    book.save(path)
    with pytest.raises(omp.InputError, match="comment on row 1 says 'West of Cape Agulhas only'"):
        omp.advise("omp18", path)
    book.active["B1"].comment = None
    book.create_sheet("Notes").append(["Biomass is in tonnes"])
    book.save(path)
    with pytest.raises(omp.InputError, match="worksheet 'Notes' says 'Biomass is in tonnes'"):
        omp.advise("omp18", path)


@each_kind
def test_hidden_rows_and_columns_are_read_and_named(save, kind):
    advice = omp.advise("omp18", save([HEAD, [2019, 800, 65], [2020, 450, None]], kind, hidden=(1, 2)))
    assert advice["sardine_tac"].tolist() == pytest.approx([99.2, 65])
    said = [note for note in advice.attrs["notes"] if note.startswith("Warning: these hidden")]
    assert [note.split()[3::6] for note in said] == [["rows", "2."], ["columns", "C."]]


@each_kind
def test_a_worksheets_name_counts_as_a_title(save, kind):
    with pytest.raises(omp.InputError, match="name says 'West coast'"):
        omp.advise("omp18", save([HEAD, [2019, 250, 65]], kind, name="West coast"))
    rows = [["Year", "Biomass", "Previous TAC"], [2019, 1500, 350]]
    advice = omp.advise("omp18", save(rows, kind, name="Anchovy"))
    assert advice.loc[0, "anchovy_tac_initial"] == pytest.approx(303.517, abs=5e-4)


def advice_from(tmp_path, value, shown="General", heading="Sardine biomass"):
    book = openpyxl.Workbook()
    book.active.append([heading, "Previous sardine TAC"])
    book.active.append([value, 65])
    book.active["A2"].number_format = shown
    book.save(tmp_path / "in.xlsx")
    return omp.advise("omp18", tmp_path / "in.xlsx").loc[0, "sardine_tac"]


def test_a_raised_digit_is_a_footnote_mark(tmp_path):
    raised = CellRichText("800", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    assert advice_from(tmp_path, raised) == pytest.approx(99.2)


@pytest.mark.parametrize(("shown", "heading"), [('#,##0 "t"', "Sardine biomass"), ('#,##0, "kt"', "Sardine biomass")])
def test_a_unit_in_the_format_is_honoured(tmp_path, shown, heading):
    assert advice_from(tmp_path, 800_000, shown, heading) == pytest.approx(99.2)


def test_a_format_that_shows_tonnes_as_thousands_is_honoured(tmp_path):
    assert advice_from(tmp_path, 800_000, "#,##0,", "Sardine biomass (kt)") == pytest.approx(99.2)


def test_a_number_merged_into_a_spare_column_is_read_once_that_is_left_out(save):
    rows = [["year", "previous_sardine_tac", "sardine_biomass", "spare"], [2019, 65, 800]]
    path = save(rows, "xlsx", [(1, 1, 2, 3)])
    with pytest.raises(omp.InputError, match='--column "spare=ignore"'):
        omp.advise("omp18", path)
    assert omp.advise("omp18", path, columns={"spare": "ignore"}).loc[0, "sardine_tac"] == pytest.approx(99.2)


def rewritten(path, member, old, new):
    """Change a workbook's XML, to store what only another program would."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member], count = re.subn(old.encode(), new.encode(), members[member])
    assert count
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def with_formula(save, stored):
    path = save([HEAD, [2019, 123, 65]], "xlsx")
    return rewritten(path, "xl/worksheets/sheet1.xml", "<v>123</v>", f"<f>250+550</f><v>{stored}</v>")


def test_a_formula_is_trusted_only_if_it_was_calculated(save):
    """openpyxl, like XlsxWriter, asks for a full calculation when the workbook is next opened."""
    with pytest.raises(omp.InputError, match=r"row 2, .*'=250\+550' .* never calculated"):
        omp.advise("omp18", with_formula(save, 0))
    doubted = omp.advise("omp18", with_formula(save, 800))
    assert doubted["sardine_tac"][0] == pytest.approx(99.2)
    assert any("may be out of date, in rows: 2" in note for note in doubted.attrs["notes"])
    calculated = omp.advise("omp18", rewritten(with_formula(save, 800), "xl/workbook.xml", ' fullCalcOnLoad="1"', ""))
    assert not any("Warning" in note for note in calculated.attrs["notes"])


def test_an_uncalculated_formula_of_an_old_workbook_is_warned_of(save):
    advice = omp.advise("omp18", save([HEAD, [2019, 800, 65], [2020, 450, xlwt.Formula("90*2")]], "xls"))
    assert any("never calculated, and is read as a blank, in rows: 3" in note for note in advice.attrs["notes"])


def ods_with(save, attributes, shown, styles=""):
    path = save([HEAD, [2019, 123, 65]], "ods")
    cell = f'<table:table-cell office:value-type="float" {attributes}><text:p>{shown}</text:p></table:table-cell>'
    rewritten(path, "content.xml", '<table:table-cell [^>]*"123"(/>|[^>]*>.*?</table:table-cell>)', cell)
    return rewritten(path, "content.xml", "</office:automatic-styles>", f"{styles}</office:automatic-styles>")


@pytest.mark.parametrize(
    ("shown", "message"), [("#DIV/0!", "#DIV/0!"), ("Err:502", "Err:502"), ("", "never calculated")]
)
def test_a_failed_formula_that_is_stored_as_zero_is_refused(save, shown, message):
    with pytest.raises(omp.InputError, match=message):
        omp.advise("omp18", ods_with(save, 'table:formula="of:=1/0" office:value="0"', shown))


@pytest.mark.parametrize(("value", "heading"), [(800_000, "Sardine biomass (t)"), (1500, "Sardine biomass (kt)")])
def test_a_scaling_format_is_refused_where_the_stored_value_is_possible_too(tmp_path, value, heading):
    with pytest.raises(omp.InputError, match=f"holds {value} but its format shows {value / 1000:g}"):
        advice_from(tmp_path, value, "#,##0.0,", heading)


def test_a_scaling_format_of_an_open_document_counts_too(save):
    styles = (
        '<number:number-style style:name="N1"><number:number number:display-factor="1000"/></number:number-style>'
        '<style:style style:name="ce9" style:family="table-cell" style:data-style-name="N1"/>'
    )
    with pytest.raises(omp.InputError, match="holds 9000 but its format shows 9"):
        omp.advise("omp18", ods_with(save, 'table:style-name="ce9" office:value="9000"', "9", styles))


def test_a_struck_out_number_is_refused(save, tmp_path):
    with pytest.raises(omp.InputError, match=r"'5 420' .* struck out"):
        advice_from(tmp_path, CellRichText(TextBlock(InlineFont(strike=True), "5"), " 420"))
    book = openpyxl.load_workbook(xlsx := save([HEAD, [2019, 800, 65]], "xlsx"))
    book.active["B2"].font = Font(strike=True)
    book.save(xlsx)
    old = xlwt.Workbook()
    page = old.add_sheet("Sheet1")
    page.write(0, 0, "Sardine biomass")
    page.write(1, 0, 800, xlwt.easyxf("font: struck_out on"))
    old.save(xls := tmp_path / "old.xls")
    style = '<style:style style:name="ce9"><style:text-properties style:text-line-through-type="single"/></style:style>'
    for path in (xlsx, xls, ods_with(save, 'table:style-name="ce9" office:value="800"', "800", style)):
        with pytest.raises(omp.InputError, match=r"row 2, .* struck out"):
            omp.advise("omp18", path)


def test_struck_out_words_are_left_out_with_a_warning(tmp_path):
    heading = CellRichText("Sardine biomass", TextBlock(InlineFont(strike=True), " (t)"), " (kt)")
    assert advice_from(tmp_path, 800, heading=heading) == pytest.approx(99.2)
    assert (
        "Warning: struck-out words are left out, in rows: 1."
        in omp.advise("omp18", tmp_path / "in.xlsx").attrs["notes"]
    )


def test_a_strict_workbook_is_named(save):
    usual, strict = "schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"
    with pytest.raises(omp.InputError, match="Strict Open XML"):
        omp.advise("omp18", rewritten(save([HEAD, [2019, 800, 65]], "xlsx"), "xl/workbook.xml", usual, strict))
