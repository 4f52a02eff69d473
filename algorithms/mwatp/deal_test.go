package mwatp

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
)

// storedDeals is version 1 of the memory, with task "t" dealt to worker "w" until 1000.
const storedDeals = "mwatp deals 1\n\x93\x8dP}\x85\x17\xa8d+\xa9\xb6\xba\xa6S\xd9\xe3\x00\x00\x00\x00\x00\x00\x03\xe8"

func TestStoredDeals(t *testing.T) {
	task := &model.Task{ID: "t", ExpiresAt: 1000}
	owner, other := &model.Worker{ID: "w", LeavesAt: 2000}, &model.Worker{ID: "x"}
	fresh := readDeals([]byte("another algorithm's"), 0)
	if fresh.add(task, owner); string(fresh.memory()) != storedDeals {
		t.Errorf("wrote %+q", fresh.memory())
	}
	memory := []byte(storedDeals)
	d := readDeals(memory, 1000)
	if !d.allows(task, owner) || d.allows(task, other) || d.memory() != nil {
		t.Error("the deal should stand, and the memory be unchanged")
	}
	if d.drop(task); !d.allows(task, other) || string(d.memory()) != dealsHeader || !bytes.Equal(memory, []byte(storedDeals)) {
		t.Error("the deal should be dropped, from a copy")
	}
	if lapsed := readDeals(memory, 1001); !lapsed.allows(task, other) {
		t.Error("the deal should have lapsed")
	}
}

func TestAFullMemoryLeavesTasksToAnybody(t *testing.T) {
	records := (model.MaxMemoryBytes - len(dealsHeader)) / recordBytes
	d := readDeals(append([]byte(dealsHeader), make([]byte, (records-1)*recordBytes)...), 0)
	for i, dealt := range []bool{true, false} {
		task := &model.Task{ID: fmt.Sprint("t", i)}
		d.add(task, &model.Worker{ID: "w"})
		if d.allows(task, &model.Worker{ID: "x"}) == dealt || len(d.memory()) > model.MaxMemoryBytes {
			t.Errorf("task %d: want dealt %v; the memory has %d bytes", i, dealt, len(d.memory()))
		}
	}
}
