package table

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

// workbookOf zips a workbook of one sheet, with the given parts in place of the usual.
func workbookOf(t testing.TB, changes map[string]string) []byte {
	t.Helper()
	parts := map[string]string{
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="r1" Target="/xl/sheet.xml"/></Relationships>`,
		"xl/workbook.xml":            `<workbook><sheet name="Old" state="hidden" r:id="r0"/><sheet name="A" r:id="r1"/></workbook>`,
		"xl/sharedStrings.xml":       `<sst><si><r><t>東</t></r><r><t>京</t></r><rPh><t>とうきょう</t></rPh></si><si><t>a_x000D_b</t></si></sst>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0 &quot;days&quot;"/><numFmt numFmtId="165" formatCode="dd\.mm\.yyyy"/></numFmts>
			<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
			<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="46"/></cellXfs></styleSheet>`,
	}
	for name, text := range changes {
		parts["xl/"+name+".xml"] = text
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, text := range parts {
		w, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(w, text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func showWorkbook(file []byte) string {
	w, err := OpenWorkbook(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return err.Error()
	}
	var text string
	for _, s := range w.Sheets {
		text += show(s.Rows)
	}
	return text
}

const everyKindOfCell = `<sheetData>
<row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t> 007 </t></is></c><c t="b"><v>1</v></c><c r="XFD2" s="1"/></row>
<row><c><v>0.10000000000000001</v></c><c><v>1.01004143E11</v></c><c><v>12345678901234567</v></c><c s="2"><v>3</v></c></row>
<row r="9"><c s="1"><v>46027.708333333336</v></c><c s="3"><v>46027</v></c><c s="1"><v>0.5</v></c><c s="4"><v>1.25</v></c></row>
<row><c><f>1+1</f><v>2</v></c><c><f>1+1</f></c><c t="e"><v>#N/A</v></c></row><row/></sheetData>`

func TestWorkbookCells(t *testing.T) {
	const want = `2 ["" "東京" "a\rb" "007" "true"]
3 ["0.1" "101004143000" "12345678901234567" "3"]
9 ["2026-01-05 17:00:00" "2026-01-05" "12:00:00" "30:00:00"]
10 ["2" "#UNCALCULATED" "#N/A"]`
	if got := showWorkbook(workbookOf(t, map[string]string{"sheet": everyKindOfCell})); got != want {
		t.Errorf("got\n%s", got)
	}
	mac := workbookOf(t, map[string]string{
		"workbook": `<workbookPr date1904="1"/><sheet name="A" r:id="r1"/>`, "sheet": `<row><c s="3"><v>44565</v></c></row>`,
	})
	if got := showWorkbook(mac); got != `1 ["2026-01-05"]` {
		t.Errorf("counting from 1904: %s", got)
	}
}

func TestWorkbookLimits(t *testing.T) {
	for want, parts := range map[string]map[string]string{
		"larger than the limit of 512 KiB": {"sharedStrings": "<si><t>" + strings.Repeat("x", 2*schemas.MaxEventBytes)},
		"times its size":                   {"sheet": strings.Repeat("<a/>"+strings.Repeat(" ", 1<<16), 300)},
		"sheets or styles":                 {"styles": "<cellXfs>" + strings.Repeat("<xf/>", maxListed+1)},
		"limit of 4096 columns":            {"sheet": `<row><c r="XFD1"><v>1</v></c></row>`},
		"text that is not there":           {"sheet": `<row><c t="s"><v>2</v></c></row>`},
		"unexpected EOF":                   {"sheet": `<row><c><v>2`},
		"a damaged workbook":               {},
	} {
		if got := showWorkbook(workbookOf(t, parts)); !strings.Contains(got, want) {
			t.Errorf("got %.200s, want %s", got, want)
		}
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(everyKindOfCell)
	f.Add(`<c r="C1"><v>1</v></c><c r="A1" s="-1"><v>NaN</v></c><row r="-5"><c s="4"><v>1e308</v></c>`)
	f.Fuzz(func(t *testing.T, sheet string) {
		file := workbookOf(t, map[string]string{"sheet": sheet})
		w, err := OpenWorkbook(bytes.NewReader(file), int64(len(file)))
		if err != nil {
			t.Fatal(err)
		}
		for row, err := range w.Sheets[0].Rows {
			if err == nil && row.Err == nil && (blank(row.Cells) || len(row.Cells) > schemas.MaxColumns) {
				t.Errorf("gave a row of %d cells: %q", len(row.Cells), row.Cells)
			}
		}
	})
}
