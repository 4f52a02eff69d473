package parsers

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/compose-spec/compose-go/v2/loader"
	"github.com/compose-spec/compose-go/v2/types"
)

var roles = []string{"gateway", "router", "matcher", "reconciler", "notifier"}

func loadCompose(t *testing.T, variables types.Mapping) (*types.Project, error) {
	dir, err := filepath.Abs("..")
	if err != nil {
		t.Fatal(err)
	}
	details := types.ConfigDetails{WorkingDir: dir, ConfigFiles: types.ToConfigFiles([]string{filepath.Join(dir, "compose.yaml")}), Environment: variables}
	return loader.LoadWithContext(t.Context(), details, loader.WithProfiles([]string{"webhook"}))
}

func TestComposeHasNoDefaultToken(t *testing.T) {
	if _, err := loadCompose(t, types.Mapping{}); err == nil || !strings.Contains(err.Error(), "MUSTER_TOKEN") {
		t.Errorf("got %v", err)
	}
}

func TestCompose(t *testing.T) {
	project, err := loadCompose(t, types.Mapping{"MUSTER_TOKEN": "sesame"})
	if err != nil {
		t.Fatal(err)
	}
	for _, role := range roles {
		s := project.Services[role]
		if !slices.Equal(s.Command, []string{"up", "--roles", role}) || !s.ReadOnly {
			t.Fatalf("%s runs %v, read-only %v", role, s.Command, s.ReadOnly)
		}
		read(t, filepath.Join(s.Build.Context, s.Build.Dockerfile))
		if _, has := s.Environment["MUSTER_TOKEN"]; has != (role == "gateway") {
			t.Errorf("%s has the token: %v", role, has)
		}
		if advertised := *project.Services["kafka"].Environment["KAFKA_ADVERTISED_LISTENERS"]; !strings.Contains(advertised, "//"+*s.Environment["MUSTER_KAFKA"]) {
			t.Errorf("%s looks for Kafka elsewhere than %s", role, advertised)
		}
	}
	for name, s := range project.Services {
		for _, port := range s.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s opens port %s to the network", name, port.Published)
			}
		}
		for _, volume := range s.Volumes {
			if _, err := os.Stat(volume.Source); volume.Type == types.VolumeTypeBind && err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
		for needed := range s.DependsOn {
			if project.Services[needed].HealthCheck == nil {
				t.Errorf("%s waits for %s, which has no health check", name, needed)
			}
		}
	}
}
