package cli

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/spf13/cobra"
)

// writeOutput gives write a buffered writer to path, which is "-" for standard
// output and is compressed if it ends in ".gz". A file appears whole or not at
// all: if write fails, whatever was at path is left as it was.
func writeOutput(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	switch path {
	case "-", "/dev/stdout":
		return writeBuffered(cmd.OutOrStdout(), write)
	case "/dev/stderr":
		return writeBuffered(cmd.ErrOrStderr(), write)
	}
	if strings.HasSuffix(path, ".gz") {
		write = compressed(write)
	}
	old, err := os.Stat(path)
	if err == nil && (!old.Mode().IsRegular() || strings.HasPrefix(path, "/dev/fd/")) {
		return writeInPlace(path, write)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return replaceFile(path, old, write)
}

// refuseOverwrite stops a slip of the fingers from replacing an input, or one
// output with another.
func refuseOverwrite(inputs []string, outputs ...string) error {
	for i, out := range outputs {
		if out == "" || out == "-" {
			continue
		}
		for _, other := range append(outputs[:i:i], inputs...) {
			if sameFile(out, other) {
				return usagef("writing %s would overwrite %s, which this command also uses", out, other)
			}
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA != nil || errB != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

func writeBuffered(w io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	err := write(buffer)
	if flushErr := buffer.Flush(); err == nil {
		err = flushErr
	}
	return err
}

func compressed(write func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		zipper := gzip.NewWriter(w)
		if err := writeBuffered(zipper, write); err != nil {
			return err
		}
		return zipper.Close()
	}
}

// writeInPlace is for pipes and devices, which a rename would destroy.
func writeInPlace(path string, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(writeBuffered(f, write), f.Close())
}

// drafts holds the paths of the files being written, for an exit in a hurry.
var drafts sync.Map

func removeDrafts() {
	for path := range drafts.Range {
		_ = os.Remove(path.(string))
	}
}

// replaceFile writes a draft beside path and renames it into place. old is nil
// if there is nothing there yet.
func replaceFile(path string, old fs.FileInfo, write func(io.Writer) error) error {
	draft := filepath.Join(filepath.Dir(path), ".muster-"+rand.Text()[:10]+".tmp")
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	drafts.Store(draft, nil)
	defer func() {
		_ = f.Close()
		_ = os.Remove(draft)
		drafts.Delete(draft)
	}()
	if old != nil {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := writeBuffered(f, write); err != nil {
		return err
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return os.Rename(draft, path)
}
