package cli

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// dataDirUser is `muster up` on a data directory. Its market must work on any
// date, so nothing in it expires, and its rounds do not wait for the clock.
type dataDirUser struct {
	daemon.Process
	t            *testing.T
	http, broker string
}

func newDataDirUser(t *testing.T, dir string) *dataDirUser {
	t.Helper()
	u := &dataDirUser{t: t, http: daemon.FreeAddr(), broker: daemon.FreeAddr()}
	u.Process = daemon.Process{
		Command: []string{
			"muster", "up", "--data-dir", dir, "--listen", u.http, "--kafka-listen", u.broker, "--shards", "2", "--round", "0",
			"--retention", "0", "--max-wait", "876000h", "--remember", "876000h", "--default-expiry", "876000h", "--default-shift", "876000h",
		},
		LogFile: filepath.Join(t.TempDir(), "log"), Ready: daemon.Listening(u.http),
	}
	t.Cleanup(u.Kill)
	return u
}

func (u *dataDirUser) check(err error) {
	u.t.Helper()
	if err != nil {
		u.t.Fatal(err, "\n", u.Tail())
	}
}

// post sends workers and tasks, given as "TYPE ID". Those of one id suit only each other.
func (u *dataDirUser) post(events ...string) {
	u.t.Helper()
	var body strings.Builder
	for _, event := range events {
		kind, id, _ := strings.Cut(event, " ")
		fmt.Fprintf(&body, `{"type":%q,"id":%q,"x":%d,"y":0,"skills":[%[2]q]}`+"\n", kind, id, len(id))
	}
	response, err := http.Post("http://"+u.http+"/v1/events", "application/x-ndjson", strings.NewReader(body.String()))
	u.check(err)
	u.check(response.Body.Close())
	if response.StatusCode/100 != 2 {
		u.t.Fatalf("posting %v: %s", events, response.Status)
	}
}

// expectAssigned waits for as many decisions as tasks, and wants each to assign one.
func (u *dataDirUser) expectAssigned(tasks ...string) {
	u.t.Helper()
	log := testservers.Servers{Kafka: u.broker}.Log(u.t)
	var records []stream.Record
	testservers.Await(u.t, "the decisions are published", func() bool {
		var err error
		records, _, err = log.Fetch(u.t.Context(), stream.TopicsOf("default").Assignments, 0, 0, 0)
		u.check(err)
		return len(records) >= len(tasks)
	})
	var got []string
	for _, r := range records {
		d, err := schemas.DecodeDecision(r.Value)
		if u.check(err); d.Type == schemas.Assigned {
			got = append(got, d.Task)
		}
	}
	if !slices.Equal(got, tasks) {
		u.t.Errorf("assigned %v, want %v", got, tasks)
	}
}

// fillDataDir leaves a checkpoint, rounds after it, a pending task and the marks of a kill -9.
func fillDataDir(t *testing.T) (dir string) {
	t.Helper()
	dir = t.TempDir()
	u := newDataDirUser(t, dir)
	u.check(u.Start(t.Context()))
	u.post("task waiting", "worker early", "task early")
	u.expectAssigned("early")
	if !u.Stop() {
		t.Fatal(u.Tail())
	}
	u.check(u.Start(t.Context()))
	u.post("worker late", "task late")
	u.expectAssigned("early", "late")
	u.Kill()
	return dir
}

// TestDataDirectoriesOpen goes on with a market left by this version, and with one
// from each released format. SAMPLE=NAME adds the first to those; never replace one.
func TestDataDirectoriesOpen(t *testing.T) {
	t.Parallel()
	const samples = "testdata/datadirs"
	fresh := fillDataDir(t)
	if name := os.Getenv("SAMPLE"); name != "" {
		if err := os.CopyFS(filepath.Join(samples, name), os.DirFS(fresh)); err != nil {
			t.Fatal(err)
		}
	}
	dirs := []string{fresh}
	released, err := os.ReadDir(samples)
	if err != nil {
		t.Fatal(err)
	}
	for _, sample := range released {
		dirs = append(dirs, t.TempDir())
		if err := os.CopyFS(dirs[len(dirs)-1], os.DirFS(filepath.Join(samples, sample.Name()))); err != nil {
			t.Fatal(err)
		}
	}
	for _, dir := range dirs {
		u := newDataDirUser(t, dir)
		u.check(u.Start(t.Context()))
		u.post("worker early", "task early", "worker late", "task late", "worker waiting")
		u.expectAssigned("early", "late", "waiting")
		if log := u.Tail(); !strings.Contains(log, "checkpoint=") || strings.Contains(log, "checkpoint=0") {
			t.Errorf("it did not start from a checkpoint:\n%s", log)
		}
	}
}

func TestAMarketThatCannotBeRebuiltSaysSo(t *testing.T) {
	t.Parallel()
	u := newDataDirUser(t, fillDataDir(t))
	u.Command = append(u.Command, "--roles", "gateway")
	u.check(u.Start(t.Context()))
	rounds := stream.TopicsOf("default").Rounds
	_, end, err := testservers.Servers{Kafka: u.broker}.Log(t).Bounds(t.Context(), rounds, 0)
	u.check(err)
	admin, err := kgo.NewClient(kgo.SeedBrokers(u.broker))
	u.check(err)
	defer admin.Close()
	trim := kmsg.NewPtrDeleteRecordsRequest()
	trim.Topics = []kmsg.DeleteRecordsRequestTopic{{Topic: rounds, Partitions: []kmsg.DeleteRecordsRequestTopicPartition{{Offset: end - 1}}}}
	_, err = trim.RequestWith(t.Context(), admin)
	u.check(err)
	u.Stop()

	u.Command = u.Command[:len(u.Command)-2]
	_ = u.Start(t.Context()) // it may end before it is seen to listen
	testservers.Await(t, "the process ends", func() bool { return !u.Running() })
	if u.Stop() || !strings.Contains(u.Tail(), "retention has removed") {
		t.Errorf("it ended with:\n%s", u.Tail())
	}
}
