// Package tape holds bytes that are written once and read many times: in
// memory while they are few, and then in a temporary file.
package tape

import (
	"bytes"
	"fmt"
	"os"
)

const memoryBytes = 1 << 20

// Tape is append-only. The zero Tape is empty. Reads may run concurrently with
// each other, but not with a write.
type Tape struct {
	file    *os.File
	flushed int64  // bytes in the file
	tail    []byte // those that follow
}

// Size is the number of bytes written.
func (t *Tape) Size() int64 { return t.flushed + int64(len(t.tail)) }

func (t *Tape) Write(p []byte) (int, error) {
	if t.tail = append(t.tail, p...); len(t.tail) >= memoryBytes {
		if err := t.flush(); err != nil {
			return 0, fmt.Errorf("cannot write a temporary file (TMPDIR chooses the folder): %w", err)
		}
	}
	return len(p), nil
}

func (t *Tape) flush() (err error) {
	if t.file == nil {
		if t.file, err = os.CreateTemp("", "muster-*"); err != nil {
			return err
		}
		// Without a name, the file goes however the process ends.
		_ = os.Remove(t.file.Name())
	}
	if _, err = t.file.WriteAt(t.tail, t.flushed); err != nil {
		return err
	}
	t.flushed += int64(len(t.tail))
	t.tail = t.tail[:0]
	return nil
}

// ReadAt implements io.ReaderAt.
func (t *Tape) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < t.flushed {
		n, err = t.file.ReadAt(p[:min(int64(len(p)), t.flushed-offset)], offset)
		if err != nil || n == len(p) {
			return n, err
		}
	}
	more, err := bytes.NewReader(t.tail).ReadAt(p[n:], offset+int64(n)-t.flushed)
	return n + more, err
}

// Close frees the file. It may be called more than once.
func (t *Tape) Close() error {
	file := t.file
	if *t = (Tape{}); file == nil {
		return nil
	}
	return file.Close()
}
