package backlog

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// sample is version 1 of the format, which later versions must still read.
const sample = "backlog1\x02t1\x03t20"

func TestFormat(t *testing.T) {
	if got := string(encode([]*model.Task{{ID: "t1"}, {ID: "t20"}})); got != sample {
		t.Errorf("encoded as %q, want %q", got, sample)
	}
	for memory, want := range map[string][]string{
		sample: {"t1", "t20"}, "": nil, "another algorithm's": nil, sample[:len(sample)-1]: nil, header + "\xff": nil,
	} {
		if got := decode([]byte(memory)); !slices.Equal(got, want) {
			t.Errorf("%q decodes as %q, want %q", memory, got, want)
		}
	}
}

func TestALongBacklogIsCutToFit(t *testing.T) {
	memory := encode(slices.Repeat([]*model.Task{{ID: strings.Repeat("x", 256)}}, 5000))
	if kept := len(decode(memory)); len(memory) > model.MaxMemoryBytes || kept < 4000 {
		t.Errorf("%d ids in %d bytes", kept, len(memory))
	}
}

func TestKeep(t *testing.T) {
	waiting := []*model.Task{{ID: "t1", ExpiresAt: 9}, {ID: "t20", ExpiresAt: 9}, {ID: "expiring", ExpiresAt: 5}}
	for _, c := range []struct {
		name, before string
		passedOver   []*model.Task
		assigned     int
		round        time.Duration
		after        string // "" leaves the memory as it is
		wakes        bool
	}{
		{"nothing to keep", "", nil, 1, time.Second, "", false},
		{"a new backlog", "", waiting, 1, time.Second, sample, true},
		{"no progress", sample, waiting, 0, time.Second, "", false},
		{"no fixed round", "", waiting, 1, 0, sample, false},
		{"cleared", sample, nil, 2, time.Second, header, false},
	} {
		p := model.Proposal{Assignments: make([]model.Assignment, c.assigned)}
		Keep(&model.Round{Now: 5, Settings: &model.Settings{Round: c.round}, Memory: []byte(c.before)}, &p, c.passedOver)
		if string(p.Memory) != c.after || p.WakeAt.Set != c.wakes {
			t.Errorf("%s: memory %q and waking %v; want %q and %v", c.name, p.Memory, p.WakeAt.Set, c.after, c.wakes)
		}
	}
}
