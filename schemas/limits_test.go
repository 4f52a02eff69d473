package schemas

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/internal/terminal"
	"github.com/muster-dispatch/muster/schemas/internal/jsontext"
)

func TestTheManualAgrees(t *testing.T) {
	page, err := os.ReadFile("../docs/events.md")
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		fmt.Sprintf("category | %d bytes |", MaxIDBytes),
		fmt.Sprintf("skills of a worker or task | %d |", MaxSkills),
		fmt.Sprintf("prerequisites of a task | %s |", terminal.Count(MaxPrerequisites)),
		fmt.Sprintf("preferences of a worker | %s |", terminal.Count(MaxPreferences)),
		fmt.Sprintf("together | %d KiB |", MaxMetaBytes>>10),
		fmt.Sprintf("a row of a file | %d KiB |", MaxEventBytes>>10),
		fmt.Sprintf("unpacked | %d MiB |", MaxRequestBytes>>20),
		fmt.Sprintf("counts | %s |", terminal.Count(int(MaxAmount))),
		fmt.Sprintf("speed | %v km/h |", fields.MinSpeedKmh),
		fmt.Sprintf("| ±%s km |", terminal.Count(int(maxPlaneKm))),
		fmt.Sprintf("times | %d to %d |", minTime.UTC().Year(), maxTime.UTC().Year()),
		fmt.Sprintf("arrival | %d minutes |", maxAhead/60_000),
		fmt.Sprintf("JSON | %d levels |", jsontext.MaxDepth),
		fmt.Sprintf("table | %s |", terminal.Count(MaxColumns)),
		fmt.Sprintf("workbook | %d MiB |", MaxWorkbookTextBytes>>20),
		fmt.Sprintf("past %d MiB | %d times |", MaxRequestBytes>>20, MaxExpansion),
	}
	for _, s := range slices.Concat(eventVersions, decisionVersions) {
		want = append(want, fmt.Sprintf("`%x`", s.header))
	}
	for _, text := range want {
		if !strings.Contains(string(page), text) {
			t.Errorf("docs/events.md lacks %q", text)
		}
	}
}
