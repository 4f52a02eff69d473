package schemas

import (
	"fmt"
	"strings"
	"testing"
)

func TestArea(t *testing.T) {
	for _, c := range []struct {
		area  string
		place Place
		want  string
	}{
		{"", LatLon(1, 2), "<nil>"},
		{"40,-75,41,-73", LatLon(41, -75), "<nil>"},
		{"40,-75,41,-73", LatLon(42, -74), "lat: (42, -74) is outside the service area 40,-75,41,-73"},
		{"40,-75,41,-73", LatLon(-74, 40.5), "; are latitude and longitude swapped?"},
		{"40,-75,41,-73", XY(-74, 40.5), "and the service area on the earth (lat, lon)"},
		{"-19,177,-16,-179", LatLon(-17, -179.5), "<nil>"},
		{"-19,177,-16,-179", LatLon(-17, 178), "<nil>"},
		{"-19,177,-16,-179", LatLon(-17, 0), "is outside the service area -19,177,-16,-179"},
		{"plane:0,0,10,5", XY(4, 8), "; are x and y swapped?"},
	} {
		area, err := ParseArea(c.area)
		if err != nil || area.String() != c.area {
			t.Fatalf("%q became %q, %v", c.area, area, err)
		}
		if got := fmt.Sprint(area.Check(&Event{Task: &Task{Place: c.place}})); !strings.HasSuffix(got, c.want) {
			t.Errorf("%v in %s: got %s, want %s", c.place, c.area, got, c.want)
		}
		if err := area.Check(&Event{Type: WorkerLeft}); err != nil {
			t.Errorf("an event with no place: %v", err)
		}
	}
	for _, text := range []string{"1,2,3", "a,b,c,d", "41,0,40,1", "0,0,91,1", "NaN,0,1,1", "plane:5,0,1,1"} {
		if area, err := ParseArea(text); err == nil {
			t.Errorf("%q became %v", text, area)
		}
	}
}
