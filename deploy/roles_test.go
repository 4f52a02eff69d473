//go:build real

// Package deploy_test runs what the deployment files would run, as plain processes.
package deploy_test

import (
	"cmp"
	"context"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
)

const token = "sesame"

var roles = []string{"gateway", "router", "matcher", "reconciler", "notifier"}

// launch is how a file starts one process.
type launch struct {
	args      []string
	variables map[string]string
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func decode(t *testing.T, text string, firstDocument any) {
	t.Helper()
	if err := yaml.Unmarshal([]byte(text), firstDocument); err != nil {
		t.Fatal(err)
	}
}

func fromCompose(t *testing.T) (launches []launch) {
	var file struct {
		Services map[string]struct {
			Command     []string
			Environment map[string]string
			Deploy      struct{ Replicas int }
		}
	}
	decode(t, regexp.MustCompile(`\$\{\w+:-([^}]*)\}`).ReplaceAllString(read(t, "compose.yaml"), "$1"), &file)
	for _, role := range roles {
		s := file.Services[role]
		launches = append(launches, slices.Repeat([]launch{{s.Command, s.Environment}}, max(1, s.Deploy.Replicas))...)
	}
	return launches
}

func fromKubernetes(t *testing.T) (launches []launch) {
	var kustomization struct {
		Settings []struct{ Literals []string } `yaml:"configMapGenerator"`
	}
	decode(t, read(t, "kubernetes/kustomization.yaml"), &kustomization)
	type container struct {
		Args []string
		Env  []struct{ Name, Value string }
	}
	for _, role := range roles {
		var deployment struct {
			Spec struct {
				Replicas int
				Template struct {
					Spec struct{ Containers []container }
				}
			}
		}
		decode(t, read(t, "kubernetes/"+role+".yaml"), &deployment)
		c, variables := deployment.Spec.Template.Spec.Containers[0], assignments(kustomization.Settings[0].Literals)
		for _, v := range c.Env {
			variables[v.Name] = v.Value
		}
		launches = append(launches, slices.Repeat([]launch{{c.Args, variables}}, deployment.Spec.Replicas)...)
	}
	return launches
}

// fromSystemd takes up what the settings file offers in comments, in place of the embedded servers.
func fromSystemd(t *testing.T) []launch {
	command := regexp.MustCompile(`(?m)^ExecStart=.*`).FindString(read(t, "systemd/muster.service"))
	variables := assignments(regexp.MustCompile(`MUSTER_\w+=.*`).FindAllString(read(t, "systemd/muster.env"), -1))
	delete(variables, "MUSTER_DATA_DIR")
	return []launch{{strings.Fields(command)[1:], variables}}
}

func assignments(lines []string) map[string]string {
	variables := map[string]string{}
	for _, line := range lines {
		name, value, _ := strings.Cut(line, "=")
		variables[name] = value
	}
	return variables
}

func TestTheRolesOfEachFileDispatchATask(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "muster")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, "../cmd/muster").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for name, launches := range map[string][]launch{"compose": fromCompose(t), "kubernetes": fromKubernetes(t), "systemd": fromSystemd(t)} {
		t.Run(name, func(t *testing.T) { dispatchATask(t, binary, launches) })
	}
}

func dispatchATask(t *testing.T, binary string, launches []launch) {
	s, hook := testservers.Start(t), testmarket.StartWebhook(t, nil)
	ours := map[string]string{
		"MUSTER_KAFKA": s.Kafka, "MUSTER_REDIS": s.Redis, "MUSTER_MARKET": s.Market,
		"MUSTER_TOKEN": token, "MUSTER_WEBHOOK": hook.URL, "MUSTER_WEBHOOK_SECRET": testmarket.Secret,
	}
	var urls []string
	var processes []*daemon.Process
	for _, l := range launches { // all at once, so that they race to make the market
		addr, command := daemon.FreeAddr(), []string{"env", "-i"}
		for _, name := range slices.Sorted(maps.Keys(l.variables)) {
			command = append(command, name+"="+cmp.Or(ours[name], l.variables[name]))
		}
		urls = append(urls, "http://"+addr)
		processes = append(processes, start(t, slices.Concat(command, []string{"MUSTER_LISTEN=" + addr, binary}, l.args)))
	}
	for i, url := range urls {
		testservers.Await(t, url+" is ready", func() bool {
			if !processes[i].Running() {
				t.Fatalf("%v has ended", launches[i].args)
			}
			return strings.Contains(call(t, http.MethodGet, url+"/readyz", ""), `"ready"`)
		})
	}

	// These are the series whose absence MusterRoleMissing reports, here of an idle market.
	for _, role := range []string{"router", "reconciler"} {
		lag := regexp.MustCompile(`muster_lag_records\{.*role="` + role)
		testservers.Await(t, "a "+role+" reports", func() bool {
			return slices.ContainsFunc(urls, func(url string) bool { return lag.MatchString(call(t, http.MethodGet, url+"/metrics", "")) })
		})
	}
	const events = `[{"type":"worker","id":"w","lat":52.5,"lon":13.4}, {"type":"task","id":"t","lat":52.51,"lon":13.4}]`
	if reply := call(t, http.MethodPost, urls[0]+"/v1/events", events); !strings.Contains(reply, `"accepted":2`) {
		t.Fatal(reply)
	}
	testservers.Await(t, "the webhook hears", func() bool { return len(hook.Taken()) > 0 })
	if d := hook.Taken()[0]; d.Task != "t" || len(d.Crew) != 1 || !strings.Contains(call(t, http.MethodGet, urls[0]+"/v1/decisions", ""), d.ID) {
		t.Errorf("the webhook got %s", d.AppendJSON(nil))
	}
	for i, p := range processes {
		if !p.Stop() {
			t.Errorf("%v did not stop cleanly", launches[i].args)
		}
	}
}

func start(t *testing.T, command []string) *daemon.Process {
	p := &daemon.Process{Command: command, LogFile: filepath.Join(t.TempDir(), "log"), Ready: func(context.Context) error { return nil }}
	if err := p.Start(t.Context()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if p.Kill(); t.Failed() {
			t.Log(p.Tail())
		}
	})
	return p
}

// call gives the reply's body, or why there is none.
func call(t *testing.T, method, url, body string) string {
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + token}}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	reply, _ := io.ReadAll(response.Body)
	return string(reply)
}
