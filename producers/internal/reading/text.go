package reading

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/muster-dispatch/muster/producers/internal/table"
)

const (
	gzipMagic = "\x1f\x8b"
	zipMagic  = "PK\x03\x04"
	avroMagic = "Obj\x01"
)

// Kinds of file that are worth a word more than "this is not text".
var unreadable = [][2]string{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first"},
	{"\xfd7zXZ", "compressed with xz; unpack it first"},
	{"BZh91AY", "compressed with bzip2; unpack it first"},
	{"PAR1\x15", "a Parquet file; export it as CSV"},
	{"%PDF-", "a PDF document, not a table"},
	{avroMagic, "an Avro container, which this command does not read"},
	{gzipMagic, "compressed where text should be; unpack it first"},
	{zipMagic, "a zip file or a workbook where text should be"},
}

// failed is a reader that has only an error to give.
type failed struct{ error }

func (f failed) Read([]byte) (int, error) { return 0, f.error }

// starts looks at the first bytes, leaving any error to the reading that follows.
func starts(r io.Reader, magic string) bool {
	head := make([]byte, len(magic))
	_, err := io.ReadFull(r, head)
	return err == nil && string(head) == magic
}

// Unpacked reads the file from the top, through gzip if it is compressed.
func (f *File) Unpacked() io.Reader {
	if f.body || !starts(f.content.open(), gzipMagic) {
		return f.content.open()
	}
	packed := f.content.open()
	unzip, err := gzip.NewReader(packed)
	if err != nil {
		return failed{damagedGzip(err)}
	}
	return &table.Unpacked{From: gzipErrors{unzip}, PackedBytes: func() int64 {
		offset, _ := packed.Seek(0, io.SeekCurrent) // cannot fail
		return offset
	}}
}

// IsAvro reports whether the file is an Avro container.
func (f *File) IsAvro() bool { return starts(f.Unpacked(), avroMagic) }

type gzipErrors struct{ io.Reader }

func (g gzipErrors) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

func damagedGzip(err error) error {
	return fmt.Errorf("the compressed data is damaged or cut short: %w", err)
}

// text reads the file from the top, as UTF-8 if it declares another encoding.
func (f *File) text() io.Reader {
	in := bufio.NewReader(f.Unpacked())
	peeked, err := in.Peek(64)
	if err != nil && !errors.Is(err, io.EOF) {
		return failed{err}
	}
	head := string(peeked)
	for _, kind := range unreadable {
		if strings.HasPrefix(head, kind[0]) {
			return failed{errors.New("this is " + kind[1])}
		}
	}
	if strings.HasPrefix(head, "\ufeff") {
		_, _ = in.Discard(len("\ufeff")) // they are buffered
		f.charset.declared = true
		return in
	}
	from := wideEncoding(head)
	if from == nil {
		from, _ = f.options.Format.encoding() // Open has checked it
	}
	if from == unicode.UTF8 {
		f.charset.declared = f.options.Format.Encoding != ""
		if strings.Contains(head, "\x00\x00") {
			return failed{errors.New("this is binary data, not JSON, CSV or a workbook")}
		}
		return in
	}
	f.charset.converted = true
	return from.NewDecoder().Reader(in)
}

// wideEncoding knows UTF-16 and UTF-32 by the byte-order mark, and UTF-16 also
// by the zeros between ASCII letters.
func wideEncoding(head string) encoding.Encoding {
	spaced := func(i int) bool {
		return len(head) >= 4 && head[i] == 0 && head[i+2] == 0 && head[1-i] != 0 && head[3-i] != 0
	}
	switch {
	case strings.HasPrefix(head, "\xff\xfe\x00\x00"), strings.HasPrefix(head, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(head, "\xff\xfe"), spaced(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(head, "\xfe\xff"), spaced(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
