package terminal

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"
)

const redrawEvery = 200 * time.Millisecond

// Is reports whether w is a terminal that can redraw a line.
func Is(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

// Progress is a line that counts work as it is done. It is drawn only on a
// terminal, and only once the work has lasted long enough to need it.
type Progress struct {
	label, unit string
	total       int64
	done        atomic.Int64
	stop        func()

	mu    sync.Mutex
	w     io.Writer
	shown bool
}

// StartProgress starts a line such as "replaying 1,200 events". A total of 0
// means that it is unknown. Until Stop, write to w only through Above.
func StartProgress(w io.Writer, label, unit string, total int64) *Progress {
	p := &Progress{w: w, label: Safe(label), unit: unit, total: total, stop: func() {}}
	if Is(w) {
		quit := make(chan struct{})
		var drawing sync.WaitGroup
		drawing.Go(func() { p.draw(quit) })
		p.stop = sync.OnceFunc(func() { close(quit); drawing.Wait() })
	}
	return p
}

// Add counts n more units. It is cheap enough to call for each event.
func (p *Progress) Add(n int64) { p.done.Add(n) }

// Above lets write print whole lines, under which the progress line goes on.
func (p *Progress) Above(write func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.replace("")
	write()
}

// Stop erases the line. It may be called more than once.
func (p *Progress) Stop() { p.stop() }

func (p *Progress) draw(quit <-chan struct{}) {
	began := time.Now()
	tick := time.NewTicker(redrawEvery)
	defer tick.Stop()
	for {
		select {
		case <-quit:
			p.show("")
			return
		case <-tick.C:
			p.show(p.line(time.Since(began)))
		}
	}
}

func (p *Progress) show(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.replace(line)
}

func (p *Progress) replace(line string) {
	if p.shown || line != "" {
		fmt.Fprint(p.w, "\r\x1b[K"+line)
	}
	p.shown = line != ""
}

func (p *Progress) line(elapsed time.Duration) string {
	const width = 20
	done := p.done.Load()
	elapsed = elapsed.Round(time.Second)
	if p.total <= 0 {
		return fmt.Sprintf("%s %s %s, %s", p.label, Count(done), p.unit, elapsed)
	}
	filled := int(width * min(done, p.total) / p.total)
	bar := strings.Repeat("#", filled) + strings.Repeat("-", width-filled)
	return fmt.Sprintf("%s [%s] %s of %s %s, %s", p.label, bar, Count(done), Count(p.total), p.unit, elapsed)
}
