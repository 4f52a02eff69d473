package cli

import (
	"reflect"
	"testing"

	"github.com/spf13/pflag"

	"github.com/muster-dispatch/muster/algorithms/model"
)

func TestEverySettingHasAFlag(t *testing.T) {
	var settings model.Settings
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	addSettingsFlags(flags, &settings)
	flags.VisitAll(func(flag *pflag.Flag) {
		for _, value := range []string{"1", "1s", "1,2,3,4", "best"} {
			if flag.Value.Set(value) == nil {
				return
			}
		}
	})
	for _, group := range []any{settings, settings.Defaults} {
		for field, value := range reflect.ValueOf(group).Fields() {
			// The rules are always the newest, and only a program can supply a network.
			if value.IsZero() && field.Name != "Rules" && field.Name != "Network" {
				t.Errorf("no flag sets %s", field.Name)
			}
		}
	}
}
