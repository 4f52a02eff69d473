package cli

import (
	"context"
	"crypto/rand"
	"errors"
	"iter"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/embedded"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/staged"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
)

// viaFlags choose whether run goes through the real stages.
type viaFlags struct {
	via, keep, dataDir string
	servers            *serverFlags
}

func addViaFlags(cmd *cobra.Command) *viaFlags {
	v, f := &viaFlags{}, cmd.Flags()
	f.StringVar(&v.via, "via", "process", "`process`, or kafka to go through the real stages in a fresh market")
	f.StringVar(&v.keep, "keep-market", "", "with --via kafka, give the market this `name` and keep it, for audit or archive")
	f.StringVar(&v.dataDir, "keep-dir", "", "with --keep-market on the embedded servers, keep them in this `folder`")
	v.servers = addServerFlags(cmd)
	return v
}

func (v *viaFlags) engine(cmd *cobra.Command) (engine, error) {
	switch {
	case v.via != "process" && v.via != "kafka":
		return nil, usagef("--via is %q; it must be process or kafka", v.via)
	case v.via == "process" && v.keep+v.dataDir != "":
		return nil, usagef("--keep-market and --keep-dir need --via kafka")
	case v.via == "process":
		return replay.Run, nil
	case v.servers.brokers == "" && (v.keep == "") != (v.dataDir == ""):
		return nil, usagef("on the embedded servers, --keep-market and --keep-dir go together")
	}
	if v.servers.market = v.keep; v.keep == "" {
		v.servers.market = "run-" + strings.ToLower(rand.Text()[:12])
	}
	return func(ctx context.Context, events iter.Seq2[schemas.Event, error], o replay.Options, emit func(*schemas.Decision) error) (_ replay.Summary, err error) {
		tel, err := telemetry.New(ctx, telemetry.Options{Market: v.servers.market, Logs: cmd.ErrOrStderr(), LogLevel: "warn"})
		if err != nil {
			return replay.Summary{}, err
		}
		defer closeTelemetry(ctx, tel)
		s, err := v.servers.open(ctx, embedded.Options{DataDir: v.dataDir, Logger: tel.Logger()}, true)
		if err != nil {
			return replay.Summary{}, err
		}
		defer func() { err = errors.Join(err, v.tidy(ctx, s), s.close()) }()
		if err := s.store.Ping(ctx); err != nil {
			return replay.Summary{}, err
		}
		return staged.Run(ctx, pipeline.Env{Log: s.log, Telemetry: tel}, s.store, v.servers.market, events, o, emit)
	}, v.servers.checkServers(embedded.Options{DataDir: v.dataDir}, true)
}

// tidy removes the market from servers that outlive the command.
func (v *viaFlags) tidy(ctx context.Context, s *servers) error {
	if v.keep != "" || s.embedded != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	return errors.Join(s.log.DeleteMarket(ctx, v.servers.market), s.store.DeleteMarket(ctx))
}
