package stream

import (
	"reflect"
	"testing"
)

func FuzzReadPiece(f *testing.F) {
	f.Add("1 ab 0 11 -1", "hello ")
	f.Add("1 ab 6 11 3", "world")
	f.Add("1 ab 9223372036854775807 9223372036854775807 0", "x")
	f.Fuzz(func(t *testing.T, label, text string) {
		r := Record{Offset: 10, Headers: []Header{{pieceHeader, []byte(label)}, {pieceBytesHeader, []byte(text)}}}
		p, err := readPiece(&r)
		if err != nil {
			return
		}
		if end := p.start + len(p.bytes); end < p.start || end > p.total || p.first >= r.Offset {
			t.Fatalf("%q was taken for %+v", label, p)
		}
		written := p.record(&Record{})
		written.Offset = r.Offset
		if again, err := readPiece(&written); err != nil || !reflect.DeepEqual(again, p) {
			t.Fatalf("%+v was written and read as %+v, %v", p, again, err)
		}
	})
}
