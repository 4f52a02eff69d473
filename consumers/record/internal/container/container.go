// Package container reads and writes the blocks of an Avro object container file.
//
// goavro's own reader inflates a block without limit, and takes each datum through a
// map; here a block's size is bounded, and datums stay the bytes that they are.
package container

import (
	"bufio"
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/muster-dispatch/muster/internal/wire"
)

const (
	magic      = "Obj\x01"
	syncBytes  = 16
	blockBytes = 256 << 10
	// MaxBlockBytes bounds a block that is read, before and after inflating.
	MaxBlockBytes = 64 << 20
)

// Writer writes a deflated container.
type Writer struct {
	out     io.Writer
	sync    []byte
	block   []byte
	count   int
	deflate *flate.Writer
}

// NewWriter writes the header.
func NewWriter(out io.Writer, schema string) (*Writer, error) {
	marker := sha256.Sum256([]byte(schema)) // not random, so that equal records give equal files
	w := &Writer{out: out, sync: marker[:syncBytes]}
	w.deflate, _ = flate.NewWriter(nil, flate.DefaultCompression)
	header := wire.Writer{Buf: []byte(magic)}
	header.Int(2)
	for _, text := range []string{"avro.schema", schema, "avro.codec", "deflate"} {
		header.String(text)
	}
	header.Int(0)
	_, err := out.Write(append(header.Buf, w.sync...))
	return w, err
}

// Append adds one encoded datum.
func (w *Writer) Append(datum []byte) error {
	if w.block, w.count = append(w.block, datum...), w.count+1; len(w.block) < blockBytes {
		return nil
	}
	return w.Flush()
}

// Flush ends the block.
func (w *Writer) Flush() error {
	if w.count == 0 {
		return nil
	}
	var packed bytes.Buffer
	w.deflate.Reset(&packed)
	_, _ = w.deflate.Write(w.block) // a buffer does not fail
	_ = w.deflate.Close()
	var frame wire.Writer
	frame.Int(w.count)
	frame.Bytes(packed.Bytes())
	w.block, w.count = w.block[:0], 0
	_, err := w.out.Write(append(frame.Buf, w.sync...))
	return err
}

// Reader reads a container that is deflated or not compressed.
type Reader struct {
	Schema string

	in       *bufio.Reader
	sync     []byte
	deflated bool
	err      error
}

var (
	// ErrCutOff means that the file ends in the middle of something.
	ErrCutOff   = errors.New("the file is cut off")
	errTooLarge = fmt.Errorf("a block is damaged, or larger than the limit of %d MiB", MaxBlockBytes>>20)
)

// NewReader reads the header.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{in: bufio.NewReader(in)}
	if string(r.take(int64(len(magic)))) != magic {
		return nil, errors.New("it is not an Avro container file")
	}
	codec := "null"
	for n := r.long(); n != 0 && r.err == nil; n = r.long() {
		if n < 0 {
			n, _ = -n, r.long()
		}
		for ; n > 0 && r.err == nil; n-- {
			switch key, value := r.take(r.long()), r.take(r.long()); string(key) {
			case "avro.codec":
				codec = string(value)
			case "avro.schema":
				r.Schema = string(value)
			}
		}
	}
	if r.sync, r.deflated = r.take(syncBytes), codec == "deflate"; r.err == nil && !r.deflated && codec != "null" {
		r.err = fmt.Errorf("it is compressed with %.20q, and an archive uses deflate", codec)
	}
	return r, r.err
}

func (r *Reader) long() int64 {
	n, err := binary.ReadVarint(r.in)
	r.fail(err)
	return n
}

// take gives as many of n bytes as there are.
func (r *Reader) take(n int64) []byte {
	if n < 0 || n > MaxBlockBytes {
		r.fail(errTooLarge)
	}
	if r.err != nil {
		return nil
	}
	var b bytes.Buffer
	_, err := io.CopyN(&b, r.in, n)
	r.fail(err)
	return b.Bytes()
}

func (r *Reader) fail(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = ErrCutOff
	}
	if r.err == nil {
		r.err = err
	}
}

// Next gives the datums of the next block, or io.EOF. Beside any other error it gives what can be
// saved of the block, so that the caller can tell how far the file is sound.
func (r *Reader) Next() ([]byte, error) {
	if _, err := r.in.Peek(1); err != nil {
		return nil, err
	}
	r.long() // the count: datums mark their own ends
	block := r.take(r.long())
	if sync := r.take(syncBytes); r.err == nil && !bytes.Equal(sync, r.sync) {
		r.fail(errors.New("a block does not end with the file's marker"))
	}
	if r.deflated {
		var err error
		block, err = io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(block)), MaxBlockBytes+1))
		if r.fail(err); len(block) > MaxBlockBytes {
			return nil, errTooLarge
		}
	}
	return block, r.err
}
