package gcpace

import "testing"

func TestTheLargerTheHeapTheLessRoomItGets(t *testing.T) {
	for liveMiB, want := range map[uint64]int{0: 300, 50: 300, 319: 150, 639: 50, 1200: 10, 8000: 10} {
		if got := percent(liveMiB << 20); got != want {
			t.Errorf("with %d MiB live: %d%%, want %d%%", liveMiB, got, want)
		}
	}
}
