package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/muster-dispatch/muster/schemas"
)

// replayed is one `muster run`.
type replayed struct {
	Events    int     `json:"events"`
	Seconds   float64 `json:"s"`
	PerSecond int     `json:"events_per_second"`
	PeakMiB   float64 `json:"peak_mib"`
}

// files replays a town's day and one ten times as long, with the same live state; a million
// pending workers and tasks; and the TOBM day, if the run was given a folder that has it.
func (b *bench) files(ctx context.Context) error {
	const workers, rate, events = 1000, 200, 400_000
	runs := map[string]replayed{}
	for name, load := range map[string]iter.Seq[schemas.Event]{
		"short":           newCity(workers).events(events, loadStart, rate),
		"ten_times":       newCity(workers).events(10*events, loadStart, rate),
		"million_pending": pending(million, steadily(loadStart, cityRate)),
	} {
		path := filepath.Join(b.dir, "events.jsonl")
		err := writeLines(path, load)
		if err == nil {
			runs[name], err = b.replay(ctx, path, "--remember", "10m") // or the longer file would leave more ids to remember
		}
		if err = errors.Join(err, os.Remove(path)); err != nil {
			return err
		}
	}
	if b.data != "" {
		var err error
		if runs["tobm_day"], err = b.replay(ctx, filepath.Join(b.data, "data", "tobm-day.jsonl.gz"), "--round", "1m"); err != nil {
			return err
		}
	}
	b.record("files", runs)
	b.record("time_for_ten_times_the_events", rounded(runs["ten_times"].Seconds/runs["short"].Seconds))
	return nil
}

// steadily gives a clock that is read rate times a second.
func steadily(start schemas.Time, rate int) func() schemas.Time {
	readings := 0
	return func() schemas.Time {
		readings++
		return start + schemas.Time(readings*1000/rate)
	}
}

func writeLines(path string, events iter.Seq[schemas.Event]) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	for e := range events {
		_, _ = w.Write(append(e.AppendJSON(w.AvailableBuffer()), '\n')) // Flush reports a failure
	}
	return errors.Join(w.Flush(), file.Close())
}

// replay gives the median of three runs by time.
func (b *bench) replay(ctx context.Context, args ...string) (replayed, error) {
	runs, seconds := map[float64]replayed{}, make([]float64, 3)
	for i := range seconds {
		run, err := b.replayOnce(ctx, args)
		if err != nil {
			return run, err
		}
		runs[run.Seconds], seconds[i] = run, run.Seconds
	}
	return runs[quantile(seconds, 0.5)], nil
}

func (b *bench) replayOnce(ctx context.Context, args []string) (run replayed, err error) {
	summary := filepath.Join(b.dir, "summary.json")
	cmd := exec.CommandContext(ctx, b.muster, append([]string{"run", "--out", "-", "--summary", summary}, args...)...)
	var said bytes.Buffer
	cmd.Stderr = &said
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return run, err
	}
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	// The peak that Wait reports starts from this process's own, so it is read while the child lives.
	for running := true; running; {
		select {
		case err = <-done:
			running = false
		case <-time.After(10 * time.Millisecond):
			peak, _ := statusMiB(cmd.Process.Pid, "VmHWM") // it may just have ended
			run.PeakMiB = max(run.PeakMiB, peak)
		}
	}
	if run.Seconds = rounded(time.Since(began).Seconds()); err != nil {
		return run, fmt.Errorf("%v: %w\n%s", cmd, err, &said)
	}
	text, err := os.ReadFile(summary)
	if err == nil {
		err = json.Unmarshal(text, &run) // its count of events
	}
	run.PerSecond = int(float64(run.Events) / run.Seconds)
	return run, err
}
