package sim

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// What real brokers do besides failing: they lag after an election, and they refuse.

var errUnsureOfEnd = errors.New("the new leader does not know the end offset yet")

// elect gives some partitions a new leader. Until its followers report, its high
// watermark is behind: it gives nothing above that, and will not name the end offset.
func (w *world) elect() {
	w.note("a broker's partitions get new leaders")
	for _, name := range slices.Sorted(maps.Keys(w.topics)) {
		for _, p := range w.topics[name] {
			if w.chance(0.33) {
				p.watermark = max(p.start, int64(len(p.records)-w.IntN(8)))
				p.lagsUntil = w.now.Add(w.upTo(4 * time.Second))
			}
		}
	}
}

func (w *world) lags(p *partition) bool { return !w.calm && w.now.Before(p.lagsUntil) }

// readable gives the offset up to which the partition's leader serves records.
func (w *world) readable(p *partition) int64 {
	if w.lags(p) {
		return p.watermark
	}
	return int64(len(p.records))
}

// refusal is a right that has been taken away.
type refusal struct {
	topic, verb string
	metAt       time.Time // when a call last ran into it
}

func (p *process) refused(topic, verb string) error {
	if r := &p.refusal; !p.calm && r.topic == topic && r.verb == verb {
		r.metAt = p.now
		return fmt.Errorf("%s %s: %w", verb, topic, stream.ErrRefused)
	}
	return nil
}

// refuse takes a right away late in the storm. No retry or restart brings it back: only an
// operator does, well after the storm, and the stages that it stalls must have said why by then.
func (w *world) refuse() {
	w.pause(stormSpan/2+w.upTo(stormSpan/2), nil)
	t := w.market.Topics
	rights := []refusal{{topic: t.Arrivals, verb: "read"}, {topic: t.Market, verb: "read"}, {topic: t.Assignments, verb: "write"}, {topic: t.Rejected, verb: "write"}}
	for _, topic := range []string{t.Cells, t.Proposals, t.Rounds, t.Checkpoints} {
		rights = append(rights, refusal{topic: topic, verb: "read"}, refusal{topic: topic, verb: "write"})
	}
	w.refusal = rights[w.IntN(len(rights))]
	w.note("Kafka refuses to %s %s", w.refusal.verb, w.refusal.topic)
	w.pause(forever, func() bool { return !w.storm })
	stormEnd := w.now
	w.pause(refusalSpan-time.Second, nil)
	stalled := w.refusal.metAt.After(stormEnd)
	w.pause(time.Second, nil)
	if stalled {
		w.count("refusals that stalled a stage")
		if !strings.Contains(w.logs.String(), stream.ErrRefused.Error()) {
			w.fail(errors.New("a stage was stalled by a refusal, and the log does not say so"))
		}
	}
	w.refusal = refusal{}
	w.note("an operator gives the right back")
}
