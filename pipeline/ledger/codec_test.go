package ledger_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/state"
)

func TestAnOpenKeepsItsRules(t *testing.T) {
	for _, c := range []struct {
		rules, want model.RulesVersion
		courses     []state.Course
	}{
		{model.Rules1, model.Rules1, nil},
		{model.Rules2, model.Rules2, []state.Course{{Worker: "w", From: model.Point{X: 1, Y: 2}, Since: 3, TravelKm: 4}}},
		{0, model.NewestRules, nil},
	} {
		o := &ledger.Open{Round: 7, Settings: model.DefaultSettings(), Opening: state.Opening{Courses: c.courses}}
		o.Settings.Rules = c.rules
		got, err := ledger.DecodeOpen(o.Encode())
		if o.Settings.Rules = c.want; err != nil || !reflect.DeepEqual(got, o) {
			t.Errorf("under rules %d: %+v, %v", c.rules, got, err)
		}
	}
}

func TestAnOpenOfALaterVersionAsksForAnUpgrade(t *testing.T) {
	o := &ledger.Open{Settings: model.DefaultSettings()}
	laterFormat := o.Encode()
	laterFormat[0] += 2 // the next number, as a zigzag varint
	o.Settings.Rules = model.NewestRules + 1
	for what, encoded := range map[string][]byte{"format version": laterFormat, "of the rules": o.Encode()} {
		if _, err := ledger.DecodeOpen(encoded); err == nil || !strings.Contains(err.Error(), what) || !strings.Contains(err.Error(), "upgrade it") {
			t.Errorf("%s: %v", what, err)
		}
	}
}
