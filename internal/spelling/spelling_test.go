package spelling

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"round", "hold", "shards", "seed", "send"}
	for word, want := range map[string]string{"ruond": "round", "HOLD": "hold", "shard": "shards", "sened": "send", "sed": "seed"} {
		if got := Nearest(word, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}
