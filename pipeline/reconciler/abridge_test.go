package reconciler

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/schemas"
)

func TestAnAbridgedDecisionIsValidSmallAndKeepsWhatItCan(t *testing.T) {
	encode := func(d *schemas.Decision) []byte { return d.AppendAvro(nil) }
	crew := schemas.Decision{Type: schemas.Assigned, ID: "a", Task: "t", Meta: []schemas.Pair[string]{{Key: "k", Value: "v"}}}
	for i := range schemas.MaxSkills {
		crew.Crew = append(crew.Crew, schemas.Member{
			Worker: fmt.Sprintf("%036d", i), Skills: []string{"electrician"}, Meta: []schemas.Pair[string]{{Value: strings.Repeat("x", schemas.MaxMetaBytes)}},
		})
	}
	plan := schemas.Decision{Type: schemas.Planned, ID: "p", Worker: "w"}
	for i := range 12_000 {
		plan.Stops = append(plan.Stops, schemas.Stop{Task: fmt.Sprintf("%0512d", i), Place: schemas.XY(1, 2)})
	}
	for _, whole := range []schemas.Decision{crew, plan} {
		before := encode(&whole)
		abridged := abridge(&whole, before, encode)
		d, err := schemas.DecodeDecision(abridged)
		if err != nil || len(abridged) > maxAbridgedBytes || d.ID != whole.ID || !strings.HasPrefix(d.Detail, "abridged") {
			t.Fatalf("%s: %d bytes, detail %q, %v", whole.Type, len(abridged), d.Detail, err)
		}
		if len(d.Crew) != len(whole.Crew) || !reflect.DeepEqual(d.Meta, whole.Meta) {
			t.Errorf("%s: %d members are left, and the meta %v", whole.Type, len(d.Crew), d.Meta)
		}
		if whole.Stops != nil && (len(d.Stops) < 50 || !reflect.DeepEqual(d.Stops, whole.Stops[:len(d.Stops)])) {
			t.Errorf("the %d stops that are left are not the plan's beginning", len(d.Stops))
		}
		if string(encode(&whole)) != string(before) {
			t.Errorf("%s: the decision itself was changed", whole.Type)
		}
	}
}
