package embedded

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

const (
	formatFile = "FORMAT"
	lockFile   = "LOCK"
	brokerDir  = "kafka"
	format     = "muster data directory, format 1"
)

type dataDir struct {
	path string
	lock *flock.Flock // nil if the directory is temporary
}

func openDataDir(path string) (*dataDir, error) {
	if path == "" {
		path, err := os.MkdirTemp("", "muster-")
		if err != nil {
			return nil, fmt.Errorf("a temporary data directory: %w", err)
		}
		return &dataDir{path: path}, nil
	}
	d := &dataDir{path: path, lock: flock.New(filepath.Join(path, lockFile))}
	if err := d.claim(); err != nil {
		return nil, errors.Join(fmt.Errorf("data directory %s: %w", path, err), d.close())
	}
	return d, nil
}

func (d *dataDir) claim() error {
	if err := os.MkdirAll(d.path, 0o700); err != nil {
		return err
	}
	locked, err := d.lock.TryLock()
	if err != nil {
		return err
	}
	if !locked {
		return errors.New("another muster process is using it; stop that one, or choose another directory")
	}
	found, err := os.ReadFile(filepath.Join(d.path, formatFile))
	if errors.Is(err, fs.ErrNotExist) {
		return d.stamp()
	}
	if text := strings.TrimSpace(string(found)); err == nil && text != format {
		return fmt.Errorf("its %s says %.60q, and this version of muster reads %q", formatFile, text, format)
	}
	return err
}

// stamp makes the directory ours. It may hold other things, such as lost+found.
func (d *dataDir) stamp() error {
	if _, err := os.Stat(d.broker()); err == nil {
		return fmt.Errorf("it has a %s folder but no %s file, so muster did not make it", brokerDir, formatFile)
	}
	return writeWhole(filepath.Join(d.path, formatFile), []byte(format+"\n"))
}

// writeWhole leaves the old file or the new, whenever the process dies.
func writeWhole(path string, content []byte) error {
	f, err := os.OpenFile(path+".tmp", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

func (d *dataDir) broker() string { return filepath.Join(d.path, brokerDir) }

func (d *dataDir) durable() bool { return d.lock != nil }

func (d *dataDir) close() error {
	if d.durable() {
		return d.lock.Close()
	}
	return os.RemoveAll(d.path)
}
