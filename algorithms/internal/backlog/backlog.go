// Package backlog lets a batch algorithm skip the tasks for which nothing has changed.
//
// A round's active tasks are those that may have gained a crew. A heuristic can
// also pass over a task that had one all along, and its paper would try that task
// again in the next batch. The backlog carries such tasks from round to round.
//
// It is kept in the proposal's memory: a header that names the format and its
// version, then each task's id after its length as a uvarint. Memory with any
// other header is another algorithm's, and counts as an empty backlog.
package backlog

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

const header = "backlog1"

// Tasks lists, by id, the round's active tasks and those of its backlog that are still open.
func Tasks(r *model.Round) []*model.Task {
	tasks := slices.Clone(r.ActiveTasks())
	for _, id := range decode(r.Memory) {
		if t := r.Pending(id); t != nil && r.Now <= t.ExpiresAt {
			tasks = append(tasks, t)
		}
	}
	slices.SortFunc(tasks, func(a, b *model.Task) int { return strings.Compare(a.ID, b.ID) })
	return slices.Compact(tasks)
}

// Keep makes the tasks that a proposal passed over the next round's backlog.
// Any that do not fit in the memory wait until they are active again.
func Keep(r *model.Round, p *model.Proposal, passedOver []*model.Task) {
	passedOver = slices.DeleteFunc(slices.Clone(passedOver), func(t *model.Task) bool { return t.ExpiresAt <= r.Now })
	if len(passedOver) == 0 && len(decode(r.Memory)) == 0 {
		return
	}
	if memory := encode(passedOver); !bytes.Equal(memory, r.Memory) {
		p.Memory = memory
	}
	// After a round that assigned nothing, the next would meet the same problem.
	// With no fixed round, the contract says at which instants rounds fall.
	if len(passedOver) > 0 && len(p.Assignments) > 0 && r.Settings.Round > 0 {
		p.WakeAt = schemas.Some(r.Now + 1)
	}
}

func encode(tasks []*model.Task) []byte {
	memory := []byte(header)
	for _, t := range tasks {
		longer := append(binary.AppendUvarint(memory, uint64(len(t.ID))), t.ID...)
		if len(longer) > model.MaxMemoryBytes {
			break
		}
		memory = longer
	}
	return memory
}

func decode(memory []byte) (ids []string) {
	rest, ok := bytes.CutPrefix(memory, []byte(header))
	for ok && len(rest) > 0 {
		length, n := binary.Uvarint(rest)
		if n <= 0 || length > uint64(len(rest)-n) {
			return nil
		}
		rest = rest[n:]
		ids, rest = append(ids, string(rest[:length])), rest[length:]
	}
	return ids
}
