package algorithms

import "github.com/muster-dispatch/muster/algorithms/totp"

func fromTOTP() []Algorithm {
	const source = "TOTP"
	return []Algorithm{
		{Name: "rsp", Source: source, Solve: totp.RSP, Summary: "rarest skill first, by satisfaction for each km"},
		{Name: "scup", Source: source, Solve: totp.SCUP, Summary: "in order of start, a small crew filled up with the keenest workers"},
	}
}
