package best

import (
	"bytes"
	"os"
	"reflect"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

func sampleMemory() memory {
	m := memory{doubtUntil: schemas.Some[model.Time](4), heldSince: schemas.Some[model.Time](1), wake: schemas.Some[model.Time](3), routes: []byte("routes")}
	m.worth.counted = schemas.Some[model.Time](2)
	for i, sum := range m.worth.sums() {
		*sum = float64(i) + 0.5
	}
	return m
}

func TestTheFirstVersionOfMemoryIsRead(t *testing.T) {
	data, err := os.ReadFile("testdata/memory-v1.bin")
	if err != nil {
		t.Fatal(err)
	}
	if got := decodeMemory(data); !reflect.DeepEqual(got, sampleMemory()) || !bytes.Equal(got.encode(), data) {
		t.Errorf("got %+v", got)
	}
	for size := range data {
		if got := decodeMemory(data[:size]); !reflect.DeepEqual(got, memory{}) {
			t.Fatalf("the first %d bytes read as %+v", size, got)
		}
	}
}

func TestUnchangedMemoryIsNotLogged(t *testing.T) {
	var blank memory
	sample := sampleMemory()
	if blank.encodeIfChanged(&model.Round{}) != nil || sample.encodeIfChanged(&model.Round{Memory: sample.encode()}) != nil {
		t.Error("a memory that did not change is logged")
	}
	if blank.encodeIfChanged(&model.Round{Memory: sample.encode()}) == nil {
		t.Error("a memory that was emptied is not logged")
	}
}
