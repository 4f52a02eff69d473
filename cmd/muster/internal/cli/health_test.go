package cli

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

// operator runs muster's commands on one market, as its operator would.
type operator struct {
	testservers.Servers
	t      *testing.T
	topics stream.Topics

	up        *exec.Cmd
	addr, log string // of that process
}

func newOperator(t *testing.T) *operator {
	t.Helper()
	s := testservers.Start(t)
	return &operator{Servers: s, t: t, topics: stream.TopicsOf(s.Market)}
}

func (o *operator) check(err error) {
	o.t.Helper()
	if err != nil {
		o.t.Fatal(err)
	}
}

func (o *operator) command(name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(o.t.Context(), "muster", append([]string{name, "--kafka", o.Kafka, "--market", o.Market}, args...)...)
	cmd.Env = append(os.Environ(), "MUSTER_REDIS="+o.Redis)
	return cmd
}

func (o *operator) start(args ...string) {
	o.t.Helper()
	o.addr, o.log = daemon.FreeAddr(), filepath.Join(o.t.TempDir(), "log")
	file, err := os.Create(o.log)
	o.check(err)
	defer file.Close()
	up := o.command("up", append(args, "--listen", o.addr, "--round", "100ms")...)
	up.Stderr, o.up = file, up
	o.check(up.Start())
	o.t.Cleanup(func() {
		if _ = up.Wait(); o.t.Failed() {
			text, _ := os.ReadFile(file.Name())
			o.t.Logf("the log of muster up:\n%.6000s", text)
		}
	})
	o.awaitPage("/healthz", "ok")
}

func (o *operator) stop() {
	o.t.Helper()
	o.check(o.up.Process.Signal(syscall.SIGTERM))
	o.check(o.up.Wait())
}

// page gives an answer's status and body, or nothing if there is none.
func (o *operator) page(path string) string {
	response, err := http.Get("http://" + o.addr + path)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return fmt.Sprintf("%s %s", response.Status, body)
}

func (o *operator) await(what string, read func() string, parts ...string) {
	o.t.Helper()
	testservers.Await(o.t, fmt.Sprintf("%s has %q", what, parts), func() bool {
		text := read()
		return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(text, part) })
	})
}

func (o *operator) awaitPage(path string, parts ...string) {
	o.t.Helper()
	o.await(path, func() string { return o.page(path) }, parts...)
}

func (o *operator) awaitLog(parts ...string) {
	o.t.Helper()
	o.await("the log", func() string { text, _ := os.ReadFile(o.log); return string(text) }, parts...)
}

// awaitRefusal waits until the refusal is named everywhere.
func (o *operator) awaitRefusal(reason, subject, remedy string) {
	o.t.Helper()
	o.awaitPage("/readyz", "503", `"reason":"`+reason+`","subject":"`+subject+`"`, remedy)
	o.awaitPage("/metrics", fmt.Sprintf("muster_kafka_refusals{market=%q,reason=%q,subject=%q} 1", o.Market, reason, subject))
	o.awaitLog("level=ERROR", "reason="+reason+" subject="+subject, remedy)
}

func (o *operator) post(events string) {
	o.t.Helper()
	response, err := http.Post("http://"+o.addr+"/v1/events", "application/x-ndjson", strings.NewReader(events))
	o.check(err)
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); response.StatusCode/100 != 2 || !strings.Contains(string(body), `"rejected":0`) {
		o.t.Fatalf("%s: %.300s", response.Status, body)
	}
}

// postPair sends a task and a worker who can do it.
func (o *operator) postPair(id string) {
	o.t.Helper()
	o.post(fmt.Sprintf(`{"type":"worker","id":%q,"x":0,"y":0}`+"\n"+`{"type":"task","id":%[1]q,"x":0,"y":0}`, id))
}

func (o *operator) addPartitions(topic string, count int32) {
	o.t.Helper()
	request := kmsg.NewPtrCreatePartitionsRequest()
	request.Topics = []kmsg.CreatePartitionsRequestTopic{{Topic: topic, Count: count}}
	_, err := daemon.Ask[*kmsg.CreatePartitionsResponse](o.t.Context(), o.Config().Brokers, request)
	o.check(err)
}

func (o *operator) setRetention(topic string, ms string) {
	o.t.Helper()
	request := kmsg.NewPtrIncrementalAlterConfigsRequest()
	request.Resources = []kmsg.IncrementalAlterConfigsRequestResource{{
		ResourceType: kmsg.ConfigResourceTypeTopic, ResourceName: topic,
		Configs: []kmsg.IncrementalAlterConfigsRequestResourceConfig{{Name: "retention.ms", Value: &ms}},
	}}
	_, err := daemon.Ask[*kmsg.IncrementalAlterConfigsResponse](o.t.Context(), o.Config().Brokers, request)
	o.check(err)
}

// awaitDoctor allows for the moment that a change takes to reach every broker.
func (o *operator) awaitDoctor(parts ...string) {
	o.t.Helper()
	o.await("the doctor's report", func() string {
		out, err := o.command("doctor").CombinedOutput()
		return fmt.Sprintf("%s%v", out, err)
	}, parts...)
}

func TestAMarketIsNotMadeOnTopicsThatWouldFailIt(t *testing.T) {
	t.Parallel()
	o := newOperator(t)
	wantClient(t, o.command("doctor"), "", 0, "muster can create the other 9", "is not made yet", "ok       clocks", "ok       redis")
	o.check(o.Log(t).Ensure(t.Context(),
		stream.Topic{Name: o.topics.Assignments, Partitions: 6}, stream.Topic{Name: o.topics.Cells, Partitions: 1},
		stream.Topic{Name: o.topics.Market, Partitions: 1, Retention: 7 * 24 * time.Hour},
	))
	faults := []string{
		o.topics.Assignments + ": it has 6 partitions, and the market needs exactly 1",
		o.topics.Cells + ": it has only 1 of the 5 partitions",
		o.topics.Market + ": retention.ms is 604800000", "--add-config retention.ms=-1",
	}
	wantClient(t, o.command("doctor", "--shards", "4"), "", 1, append(faults, "faults to mend: 3")...)
	wantClient(t, o.command("up", "--shards", "4", "--listen", daemon.FreeAddr()), "", 1, append(faults, "cannot be made")...)
	wantClient(t, o.command("set"), "", 1, "no such market")
	wantClient(t, o.command("doctor", "--redis", "unix://"+t.TempDir()+"/absent"), "", 1, "FAULT    redis")
}

func TestAMarketThatExistsRunsOnSpoiltTopicsAndSaysSo(t *testing.T) {
	t.Parallel()
	o := newOperator(t)
	o.start("--roles", "gateway")
	o.stop()
	o.addPartitions(o.topics.Assignments, 6)
	o.addPartitions(o.topics.Rounds, 6)
	o.setRetention(o.topics.Market, "604800000")
	o.awaitDoctor("warning  "+o.topics.Assignments+": it has 6", "warning  "+o.topics.Rounds+": it has 6", "FAULT    "+o.topics.Market, "exit status 1")

	hook := testmarket.StartWebhook(t, nil)
	o.start("--webhook", hook.URL, "--webhook-secret", testmarket.Secret)
	o.awaitPage("/metrics", fmt.Sprintf(`muster_topic_faults{market=%q,reason="retention",subject=%q} 1`, o.Market, o.topics.Market))
	o.awaitLog("level=ERROR", "--add-config retention.ms=-1")
	for i, id := range []string{"a", "b"} {
		o.postPair(id)
		testservers.Await(t, "the webhook is called", func() bool { return len(hook.IDs()) > i })
	}
	o.stop()
	logged, err := os.ReadFile(o.log)
	if n := strings.Count(string(logged), "msg=reconciling"); n != 1 || len(hook.Taken()) != 2 || err != nil {
		t.Errorf("%d reconcilers began, and 2 decisions made %d deliveries: %v", n, len(hook.Taken()), err)
	}
}

func TestASessionTimeoutThatTheBrokerRefusesIsNamed(t *testing.T) {
	t.Parallel()
	o := newOperator(t)
	broker := kfake.MustCluster(kfake.NumBrokers(1), kfake.GroupMinSessionTimeout(10*time.Second))
	t.Cleanup(broker.Close)
	o.Kafka = broker.ListenAddrs()[0]
	o.start()
	o.awaitRefusal("session_timeout", stream.Group(o.Market, "reconciler"), "set --kafka-session-timeout")
	wantClient(t, o.command("doctor"), "", 1, "does not allow a session timeout of 6s")
	o.stop()

	o.start("--kafka-session-timeout", "10s")
	o.postPair("a")
	o.awaitPage("/v1/decisions", `"task":"a"`)
	o.awaitPage("/readyz", "200")
	wantClient(t, o.command("doctor", "--kafka-session-timeout", "10s"), "", 0, "can be joined")
	wantClient(t, o.command("doctor", "--kafka-session-timeout", "1s"), "", 2, "from 3s")
}

func TestARegistryThatHoldsUpAPartitionIsNamed(t *testing.T) {
	t.Parallel()
	var mended atomic.Bool
	registry := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if mended.Load() {
			http.Error(w, `{"error_code":40403}`, http.StatusNotFound)
		} else {
			w.WriteHeader(http.StatusUnauthorized)
		}
	}))
	t.Cleanup(registry.Close)
	o := newOperator(t)
	o.start("--schema-registry", registry.URL, "--partitions", "1")
	o.check(o.Log(t).Append(t.Context(), o.topics.Arrivals, []stream.Record{{Value: []byte("\x00\x00\x00\x00\x01event")}}))
	o.postPair("a")
	o.awaitPage("/readyz", "503", `"reason":"registry"`, "--schema-registry")
	o.awaitPage("/metrics", fmt.Sprintf(`muster_kafka_refusals{market=%q,reason="registry"`, o.Market))
	mended.Store(true)
	o.awaitPage("/v1/decisions", `"task":"a"`)
	o.awaitPage("/readyz", "200")
}

// postLargeCrew sends a task that needs so many workers, each with the note in its meta.
func (o *operator) postLargeCrew(members int, note string) {
	o.t.Helper()
	var events, skills []string
	for i := range members {
		skills = append(skills, fmt.Sprintf(`"s%d"`, i))
		events = append(events, fmt.Sprintf(`{"type":"worker","id":"w%d","x":0,"y":0,"skills":[%s],"meta":{"note":%q}}`, i, skills[i], note))
	}
	o.post(strings.Join(append(events, `{"type":"task","id":"big","x":0,"y":0,"skills":[`+strings.Join(skills, ",")+`]}`), "\n"))
}

func TestAnyConsumerGetsALargeDecisionWholeWhereTheClusterAllowsIt(t *testing.T) {
	t.Parallel()
	const members = 70
	o, note := newOperator(t), strings.Repeat("x", 16_000)
	o.start()
	o.postLargeCrew(members, note)
	o.awaitPage("/v1/tasks/big", "assigned")
	consumer, err := kgo.NewClient(kgo.SeedBrokers(o.Config().Brokers...), kgo.ConsumeTopics(o.topics.Assignments))
	o.check(err)
	defer consumer.Close()
	var records []*kgo.Record
	for len(records) == 0 {
		records = consumer.PollFetches(t.Context()).Records()
	}
	d, err := schemas.DecodeDecision(records[0].Value)
	if err != nil || len(d.Crew) != members || len(d.Crew[members-1].Meta) != 1 {
		t.Errorf("the consumer got %d bytes, with the detail %q: %v", len(records[0].Value), d.Detail, err)
	}
}

func TestADecisionAboveAMebibyteIsDeliveredWhole(t *testing.T) {
	t.Parallel()
	const members = 70
	o, hook, note := newOperator(t), testmarket.StartWebhook(t, nil), strings.Repeat("x", 16_000)
	o.check(o.Log(t).Ensure(t.Context(), stream.Topic{Name: o.topics.Assignments, Partitions: 1})) // at Kafka's default size
	o.start("--webhook", hook.URL, "--webhook-secret", testmarket.Secret)
	o.postLargeCrew(members, note)
	testservers.Await(t, "the webhook is called", func() bool { return len(hook.IDs()) == 1 })
	if d := hook.Taken()[0]; d.Type != schemas.Assigned || len(d.Crew) != members || d.Crew[members-1].Meta[0].Value != note {
		t.Errorf("the webhook got a decision %s with %d members", d.Type, len(d.Crew))
	}
	o.awaitLog("see it abridged")
	o.stop()

	o.start()
	o.postPair("small")
	o.awaitPage("/v1/tasks/small", "assigned")
	o.await("the decisions", func() string {
		out := wantClient(t, o.command("tail", "--from-start", "--idle", "200ms"), "", 0)
		return fmt.Sprintf("%d lines and %d notes.", strings.Count(out, "\n"), strings.Count(out, note))
	}, "2 lines and 70 notes.")
	o.stop()
	wantClient(t, o.command("audit"), "", 0)
}
