// Package gateway is a market's HTTP interface: events in, decisions out, and
// the routes that probes and Prometheus use. openapi.json describes it.
//
// The gateway keeps no state, so any number may serve one market. Every error
// is a problem+json document (RFC 9457).
package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"

	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
)

// DefaultAddr is where a gateway listens unless told otherwise.
const DefaultAddr = "127.0.0.1:8080"

const (
	maxConnections = 4096
	maxHeaderBytes = 32 << 10
	headerTimeout  = 10 * time.Second
	readTimeout    = time.Minute
	writeTimeout   = 2 * time.Minute
	idleTimeout    = 2 * time.Minute
	stopGrace      = 10 * time.Second
)

// Options configures a Server.
type Options struct {
	Addr string // host:port; "" is DefaultAddr

	// Token guards the routes under /v1/, and is required unless Addr is loopback.
	// It may hold several tokens with spaces between them, of which any will do.
	Token string

	// Log is the market's Kafka. Without it the Server has only /healthz, /readyz
	// and /metrics, as suits a process that lacks the gateway role.
	Log    stream.Log
	Market string
	Area   schemas.Area

	// Directory answers for single tasks and workers. Without it those routes give 503.
	Directory Directory

	// Map, if not nil, serves GET requests outside /v1/, which need no token, and
	// those under /v1/map/, which do. A request's context ends when the Server
	// stops. A stream must move its own write deadline, with http.ResponseController.
	Map http.Handler

	Checks    []Check                 // what /readyz asks
	Refusals  func() []stream.Finding // what Kafka refuses this process, for /readyz; may be nil
	Telemetry *telemetry.Telemetry
}

// ErrNeedsToken is why Listen refuses to open a market to the network.
var ErrNeedsToken = errors.New("an address other than loopback needs a token")

// Server is a gateway that holds its address.
type Server struct {
	listener net.Listener
	handler  *handler
}

// Listen claims the address, so that a clash shows before anything else starts.
// Follow it with Serve or Close.
func Listen(o Options) (*Server, error) {
	addr, err := resolve(o.Addr, o.Token, o.Log != nil)
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("cannot serve HTTP: %w", err)
	}
	warnOfTokens(o.Token, o.Telemetry.Logger())
	return &Server{listener: netutil.LimitListener(listener, maxConnections), handler: newHandler(o, addr.IP.IsLoopback())}, nil
}

// CheckAccess gives the error that Listen would for this address and token, without binding.
func CheckAccess(addr, token string) error {
	_, err := resolve(addr, token, true)
	return err
}

func resolve(address, token string, takesEvents bool) (*net.TCPAddr, error) {
	if err := checkTokens(token); err != nil {
		return nil, err
	}
	addr, err := net.ResolveTCPAddr("tcp", cmp.Or(address, DefaultAddr))
	if err != nil {
		return nil, fmt.Errorf("cannot listen: %w", err)
	}
	if !addr.IP.IsLoopback() && takesEvents && token == "" {
		return nil, fmt.Errorf("%w, or anyone who can reach %s could dispatch workers; set --token or MUSTER_TOKEN", ErrNeedsToken, address)
	}
	return addr, nil
}

// Addr gives the address as host:port, with the port that was chosen for 0.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// SetArea replaces Options.Area, for a market whose settings have changed.
func (s *Server) SetArea(area schemas.Area) { s.handler.area.Store(&area) }

// Close gives up the address of a Server that will not serve.
func (s *Server) Close() error { return s.listener.Close() }

// Serve answers requests until ctx ends, and then lets those under way finish.
func (s *Server) Serve(ctx context.Context) error {
	s.handler.stopping = ctx.Done()
	server := &http.Server{
		Handler:           s.handler,
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          slog.NewLogLogger(s.handler.Telemetry.Logger().Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(s.listener) }()
	select {
	case err := <-failed:
		return fmt.Errorf("serving HTTP: %w", err)
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close() // the clients that are cut off have had no acknowledgement
	}
	if err := <-failed; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serving HTTP: %w", err)
	}
	return nil
}
