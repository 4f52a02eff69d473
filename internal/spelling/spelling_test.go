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

func TestNearOffersOnlyWhatIsNear(t *testing.T) {
	known := []string{"id", "x", "lat", "fees", "skills", "budget", "radius_km", "leaves_at", "duration_s", "--config"}
	for word, want := range map[string]string{
		"budgte": "budget", "Skils": "skills", "fee": "fees", "ID": "id", "latitude": "lat", "duration": "duration_s",
		"max_radius": "radius_km", "--confg": "--config",
		"remarks": "", "notes": "", "created_at": "", "z": "", "no": "", "--color": "", "": "",
	} {
		if got, ok := Near(word, known); got != want || ok != (want != "") {
			t.Errorf("Near(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}
