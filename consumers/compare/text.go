package compare

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/muster-dispatch/muster/internal/terminal"
)

// WriteText writes an aligned table that is safe to show in a terminal.
func (r *Report) WriteText(w io.Writer) error {
	t := r.table()
	head := line{}
	for _, heading := range t.Headings {
		head.Cells = append(head.Cells, cell{Text: heading})
	}
	lines := append([]line{head}, t.Lines...)
	widths := make([]int, len(t.Headings))
	for _, l := range lines {
		for i, c := range l.Cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(terminal.Safe(c.Text)))
		}
	}

	var b strings.Builder
	fmt.Fprintf(&b, "%s\n%s\n\n", terminal.Safe(r.Title), terminal.Safe(r.Settings))
	for _, l := range lines {
		if l.Opens {
			b.WriteString("\n")
		}
		b.WriteString(l.aligned(widths, t.Names) + "\n")
	}
	for _, paragraph := range [][]string{t.Verdicts, t.Notes} {
		if len(paragraph) > 0 {
			b.WriteString("\n")
		}
		for _, sentence := range paragraph {
			b.WriteString(terminal.Safe(sentence) + "\n")
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (l line) aligned(widths []int, names int) string {
	var parts []string
	for i, c := range l.Cells {
		width := widths[i]
		if i < names {
			width = -width
		}
		parts = append(parts, fmt.Sprintf("%*s", width, terminal.Safe(c.Text)))
	}
	if l.Refused != "" {
		parts = append(parts, "refused: "+terminal.Safe(l.Refused))
	}
	return strings.Join(parts, "  ")
}
