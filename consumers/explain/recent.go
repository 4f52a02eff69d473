package explain

import (
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/schemas"
)

const (
	generationBytes = 8 << 20
	entryBytes      = 128 // beside its text
	sentencesKept   = 30  // of one task
)

// recent remembers the latest decisions about tasks, as sentences. When
// the newer of its two generations is full, the older is forgotten.
type recent struct {
	round        int64
	newer, older map[string]past
	bytes        int
}

type past struct {
	story  []string
	reason schemas.Reason // of the last decision
}

func (r *recent) of(task string) past {
	if p, ok := r.newer[task]; ok {
		return p
	}
	return r.older[task]
}

func (r *recent) add(round *history.Round) {
	if round.Open.Round != r.round+1 || r.newer == nil { // a story with a hole in it would mislead
		*r = recent{newer: map[string]past{}}
	}
	r.round = round.Open.Round
	for i := range round.Close.Decisions {
		d := &round.Close.Decisions[i]
		if d.Type == schemas.Planned {
			continue
		}
		if r.bytes > generationBytes {
			r.newer, r.older, r.bytes = map[string]past{}, r.newer, 0
		}
		story := slices.Concat(r.of(d.Task).story, decisionSentences(d))
		story = slices.Delete(story, 0, max(0, len(story)-sentencesKept))
		// The clones let go of the ledger's entry, whose bytes a decision shares.
		r.newer[strings.Clone(d.Task)] = past{story, schemas.Reason(strings.Clone(string(d.Reason)))}
		r.bytes += entryBytes + len(d.Task)
		for _, sentence := range story {
			r.bytes += len(sentence)
		}
	}
}
