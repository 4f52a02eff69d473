package routes

import (
	"encoding/hex"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
)

var sampleMemory = memory{
	history: history{utility: 9.5e6, busyMs: 600_000, stops: 3, crowded: 1.5},
	notes: []note{
		{task: tagOf("t1"), start: 1_767_600_060_000, crew: []tag{tagOf("w1")}},
		{task: tagOf("t2"), start: 1_767_600_360_000, crew: []tag{tagOf("w1"), tagOf("w2")}},
	},
}

func TestTheFirstVersionOfMemoryIsStillRead(t *testing.T) {
	text, err := os.ReadFile("testdata/memory-v1.hex")
	if err != nil {
		t.Fatal(err)
	}
	stored, err := hex.DecodeString(strings.TrimSpace(string(text)))
	if err != nil {
		t.Fatal(err)
	}
	if got := decodeMemory(stored); !reflect.DeepEqual(got, sampleMemory) {
		t.Errorf("got %+v from the sample; this version writes %x", got, sampleMemory.encode())
	}
}

func TestMemoryIsBounded(t *testing.T) {
	var m memory
	for range maxMemoryBytes / 4 {
		m.notes = append(m.notes, sampleMemory.notes[0])
	}
	b := m.encode()
	if kept := decodeMemory(b).notes; len(b) > maxMemoryBytes || len(kept) < 20_000 || !reflect.DeepEqual(kept, m.notes[:len(kept)]) {
		t.Errorf("%d bytes hold %d notes", len(b), len(kept))
	}
}

func FuzzMemory(f *testing.F) {
	whole := sampleMemory.encode()
	for n := range len(whole) + 1 {
		f.Add(whole[:n])
	}
	f.Add((&memory{history: history{utility: math.NaN(), busyMs: 1, stops: 1}}).encode())
	f.Add((&memory{history: history{utility: 1e29, busyMs: 1e-300, stops: 1, crowded: 1}}).encode())
	f.Fuzz(func(t *testing.T, b []byte) {
		m := decodeMemory(b)
		if p := m.history.prices(false, 1); !(p.busyMs >= 0 && p.busyMs < 1e30 && p.endMs >= 0 && p.endMs < 1e30) {
			t.Errorf("the prices are %+v", p)
		}
	})
}
