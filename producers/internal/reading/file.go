// Package reading turns one file, however it was saved, into rows of events.
// It is what files and importer share: they differ only in their Layout.
//
// A File can be read from the top any number of times, even from a pipe. That
// lets a doubt in one row be settled by the rest, without holding rows in
// memory. A File serves one goroutine.
package reading

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/producers/internal/tape"
	"github.com/muster-dispatch/muster/schemas"
)

// Options says how to read a file.
type Options struct {
	Format   Format
	Stdin    io.Reader        // what "-" reads; nil is os.Stdin
	Warn     func(string)     // may be nil
	Progress func(done int64) // how far into the file the reading is; may be nil
}

// File is an open file or a request's body.
type File struct {
	Name string // for messages

	options Options
	locale  locale.Options
	content *content
	close   func() error
	charset charset

	body bool                      // it came over HTTP: its sender has no flags, and must send plain UTF-8
	now  schemas.Opt[schemas.Time] // stands in for a missing time
}

// Open opens path, or standard input for "-". Reading fails once ctx ends.
func Open(ctx context.Context, path string, o Options) (*File, error) {
	if err := o.Format.Validate(); err != nil {
		return nil, err
	}
	f := &File{Name: path, options: o, content: &content{ctx: ctx, progress: o.Progress}}
	f.locale, _ = o.Format.locale()
	if path == "-" {
		f.Name = "stdin"
		f.content.pipe = cmp.Or[io.Reader](o.Stdin, os.Stdin)
		f.close = f.content.tape.Close
		return f, nil
	}
	file, err := os.Open(path)
	if fault, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%s: %w", path, fault.Err)
	} else if err != nil {
		return nil, err
	}
	f.close = func() error { return errors.Join(file.Close(), f.content.tape.Close()) }
	switch info, err := file.Stat(); {
	case err == nil && info.IsDir():
		return nil, errors.Join(fmt.Errorf("%s is a folder; name the files in it", path), f.Close())
	case err == nil && info.Mode().IsRegular():
		f.content.file, f.content.size = file, info.Size()
	default:
		f.content.pipe = file
	}
	return f, nil
}

// Body is the body of a request. It needs no Close.
func Body(data []byte, now schemas.Opt[schemas.Time], warn func(string)) *File {
	return &File{
		options: Options{Warn: warn}, body: true, now: now,
		content: &content{ctx: context.Background(), file: bytes.NewReader(data), size: int64(len(data))},
	}
}

// Close closes the file and removes any copy of it.
func (f *File) Close() error { return f.close() }

// At puts the file's name and a line, unless it is 0, before a fault.
func (f *File) At(line int, fault error) error {
	switch {
	case f.body && line == 0:
		return fault
	case f.body:
		return fmt.Errorf("line %d: %w", line, fault)
	case line == 0:
		return fmt.Errorf("%s: %w", f.Name, fault)
	}
	return fmt.Errorf("%s:%d: %w", f.Name, line, fault)
}

func (f *File) warn(line int, message string) {
	if f.options.Warn != nil {
		f.options.Warn(f.At(line, errors.New(message)).Error())
	}
}

// content is a file's raw bytes. Those of a pipe are copied to a tape as they
// are first asked for, so that an endless one is refused as soon as a file would be.
type content struct {
	ctx      context.Context //nolint:containedctx // io.ReaderAt has no way to pass it
	progress func(int64)

	file io.ReaderAt
	size int64

	pipe    io.Reader
	pipeErr error
	tape    tape.Tape
}

func (c *content) open() *io.SectionReader { return io.NewSectionReader(c, 0, math.MaxInt64) }

func (c *content) ReadAt(p []byte, offset int64) (n int, err error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	if c.pipe == nil {
		n, err = c.file.ReadAt(p, offset)
	} else if err = c.pull(offset + int64(len(p))); err == nil {
		n, err = c.tape.ReadAt(p, offset)
	}
	if c.progress != nil {
		c.progress(offset + int64(n))
	}
	return n, err
}

// length reads a pipe to its end.
func (c *content) length() (int64, error) {
	if c.pipe == nil {
		return c.size, nil
	}
	err := c.pull(math.MaxInt64)
	return c.tape.Size(), err
}

// pull copies from the pipe until the tape has the given size or the pipe ends.
func (c *content) pull(size int64) error {
	for c.pipeErr == nil && c.tape.Size() < size {
		// A read from a terminal or an idle pipe cannot be interrupted, only left behind.
		var chunk bytes.Buffer
		done := make(chan error, 1)
		go func() {
			_, err := io.CopyN(&chunk, c.pipe, 64<<10)
			done <- err
		}()
		select {
		case <-c.ctx.Done():
			c.pipeErr = c.ctx.Err()
		case err := <-done:
			_, writeErr := c.tape.Write(chunk.Bytes())
			c.pipeErr = cmp.Or(writeErr, err)
		}
	}
	if errors.Is(c.pipeErr, io.EOF) {
		return nil
	}
	return c.pipeErr
}
