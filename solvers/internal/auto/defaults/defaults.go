// Package defaults names the parameters of auto, each with its reason or source. "IPOPT"
// means the value of Wächter and Biegler, Math. Program. 106 (2006), whose symbol follows.
// Unless a comment says otherwise, lengths and changes are in the units of package scaled.
package defaults

// Floating point.
const (
	Huge       = 1e100 // three factors up to this size neither overflow nor underflow
	Infinity   = 1e19  // modelling languages write an open bound as this, or more
	Roundings  = 10.0  // the error of a function's value, in units of its last place (IPOPT)
	Indistinct = 1e-13 // a relative change that may be rounding alone
)

// The test of success, in the user's units.
const (
	Tolerance        = 1e-8  // ε, as a rule
	LooseTolerance   = 1e-6  // ε, for a method that can do no better
	SpanShare        = 1e-5  // of a large |x|, so that ε times its span stays above rounding
	ActiveShare      = 0.1   // of the resolution; so near to a limit is at it, also for clients that ask for 1e-8
	NegligibleShare  = 1e-2  // of ε times the variation of f: a change in f that counts as none
	LargeF           = 1e6   // a larger f may owe that to a constant
	LeastVariation   = 1e-18 // of the fall in f so far, or of 1 if that is less: an f that levels off at infinity must end too
	Leeway           = 1e2   // for limits that only guard against gross errors
	RemainingFall    = 1e-2  // of the fall so far: the most that going as far again may promise
	OrdinaryTerms    = 10.0  // a constraint with larger ones may not be violated by more
	NoiseShare       = 1e-3  // of the variation of f: the most error that differences may have
	ProbeShare       = 1e-4  // of a span: long enough for differences, and short enough to be local
	NearbyShare      = 0.1   // of a size: far enough for f to vary at a minimum
	Draws            = 3     // random changes, so that all of a million conditions meet one that does not cancel
	OrdinarySlope    = 1e3   // beyond this, R² is expected to be larger in proportion to ∇f
	IdleBeforeTest   = 3     // iterations in which R² does not halve: it has reached its rounding error
	IdleAtRest       = 15    // after so many, with tiny steps, the loose tolerance will do
	IdleWhenAccurate = 30    // and after so many, if R² is small
)

// The search for a way down from a stationary point.
const (
	CurvatureProducts     = 20   // each costs a gradient
	LongCurvatureProducts = 5    // for vectors too long for the cache, whose whole run may take 20
	Flat                  = 1e-4 // a share of ordinary curvature that differences can still tell from 0
	LongestEscape         = 0.25 // relative to x
	ShortestEscape        = 1e-4 // a shorter step would gain less than the test of success allows
	EscapeRatio           = 16.0 // between the lengths that are tried
	EscapeViolation       = 1e-3 // per relative length; so little can come only from curvature
)

// Units.
const (
	OrdinarySize   = 128.0 // a variable keeps the user's unit while its size is within this factor of 1
	ScaledSize     = 4.0   // or within this one, once another variable is not
	LeastSize      = 1e-2  // of its typical size: the least that a variable near 0 is measured against
	GreatestSlope  = 100.0 // of f and each constraint (IPOPT's g_max)
	FewVariables   = 100   // up to here, probing each variable and a dense BFGS matrix cost little
	Probes         = 8     // the most for one variable
	ProbeLeap      = 1e4   // between probes that have told nothing
	ProbeAgreement = 16.0  // an estimate within this factor of the probe is believed
)

// The start.
const (
	BoundPush               = 1e-2 // IPOPT's κ₁
	StrayPush               = 0.1  // a start outside its range is no guess, and next to a bound it would jam the first steps
	FirstMultiplierShare    = 0.1  // of ‖∇f‖∞: the first z where that is over 1, since bounds must hold f back
	FirstMu                 = 0.1  // IPOPT's μ₀
	WarmMu                  = 1e-3 // times the error at a warm start, to the power 1.5
	GreatestFirstProduct    = 1e2  // a distant bound must not swamp the mean of gap·z
	GreatestFirstMultiplier = 1e3  // IPOPT's λ_max
	SymmetryBreak           = 0.05 // relative spread of the first z, lest a symmetric problem keep to a line of saddles
	MendingAttempts         = 4    // nearby starts to try, where the user's is not finite
)

// The subproblem.
const (
	LinearDamping            = 1e-2  // keeps a one-sided barrier from driving x to infinity (IPOPT's κ_d, which is less)
	DistantBound             = 1e6   // times |x|: a bound so far away does not hold x back either
	PenaltyRatio             = 1e-2  // δ/μ; multipliers that the problem leaves open end near 10
	PenaltyShare             = 4.0   // δ‖y‖² over the barrier's share of f; above 1, so that such multipliers shrink
	GreatestPenalty          = 1e-10 // δ; a larger one would slow the steps on fine discretisations, whose J is nearly singular
	SmallPenaltyShare        = 1e4   // as many bounds more, so that they shrink quickly on small problems too
	GreatestPenaltyViolation = 1e-9  // δ·|y|; within the tolerance, so that the last steps need not undo it
	TotalPenaltyViolation    = 1e-6  // its sum, within the loose one: along a discretised equation the rows' errors add up
	ElasticStep              = 0.1   // after a step that the bounds cut shorter, and that sends y far off, δ rises
	ElasticGrowth            = 10.0  // until y can grow by only this factor, and then decays by it
	LongestDualStep          = 1e5   // or to this size: far beyond the multipliers of a well-scaled problem
	LeastFraction            = 0.99  // of the way to a bound (IPOPT's τ_min)
	GreatestFraction         = 1 - 1e-10
	Centrality               = 1e10 // how far gap·z may be from μ (IPOPT's κ_Σ)
	SlackReset               = 0.25 // of its gaps: how far the slack of an inactive constraint may move to it
	OrdinaryMultiplier       = 1e2  // IPOPT's s_max
)

// The barrier parameter.
const (
	LeastMu          = 1e-25  // far below any need, so that only rounding ends the fall
	BarrierTolerance = 10.0   // times μ: the error at which a barrier problem is solved (IPOPT's κ_ε)
	MuFactor         = 0.2    // IPOPT's κ_μ
	GreatestMuFall   = 1e4    // in one step, which the fraction to the boundary can still follow
	GreatestMuGap    = 1e3    // between the violation and μ, in the method of multipliers
	GreatestMuRise   = 1e3    // over the first mean of gap·z (IPOPT's mu_max_fact)
	MuLag            = 1e-2   // of the other errors, which μ must not run far ahead of
	KeptMu           = 0.8    // of the mean of gap·z, when the free mode ends (IPOPT)
	FreeProgress     = 0.9999 // of the worst recent error, for the free mode to last (IPOPT)
	ConvexBeta       = 1e-6   // a smaller β is no sign of negative curvature
	ShortPredictor   = 0.1    // after a shorter one, the corrector is scaled down
	HarmfulCorrector = 0.9    // of the predictor's length: a shorter corrected step is dropped
	JammedStep       = 0.2    // a step that the bounds cut to this length is jammed
	JammedInARow     = 3      // after so many, μ rises
	UnjamRise        = 10.0   // by this factor
)

// The centrality correctors of Gondzio (1996), for factors that cost far more than a solve.
const (
	CentralityFlops      = 300.0 // per entry of the factors: they then take as long as about ten solves
	CentralityCorrectors = 2     // a third gained no time on meshes
	CentralityStretch    = 1.5   // of the step's length, plus ShortPredictor: how far ahead they look
	CentralityRange      = 10.0  // about μ, for a product gap·z that needs no correction (Gondzio's β_max)
	CentralityGain       = 1.05  // in the product of the two step lengths, for a corrector to be kept
	LongEnough           = 0.9   // a step that the bounds cut no shorter needs none
)

// The linear system.
const (
	FirstBeta              = 1e-4  // IPOPT's δ_w⁰
	FirstBetaGrowth        = 100.0 // IPOPT's κ̄_w⁺
	BetaGrowth             = 8.0   // IPOPT's κ_w⁺
	BetaDecay              = 3.0   // IPOPT's 1/κ_w⁻
	FarFromLastBeta        = 1e5   // beyond this factor, β grows as at first (IPOPT)
	LeastBeta              = 1e-20 // IPOPT's δ_w^min
	GreatestBeta           = 1e30  // IPOPT's δ_w^max is 1e40
	RankDelta              = 1e-8  // times μ^¼, where J lacks rank (IPOPT's δ_c)
	LeastSquaresRidge      = 1e-10 // δ, which picks the shortest multipliers and stays under the tolerance
	DeficientInARow        = 3     // after so many such matrices, J is taken always to lack rank (IPOPT)
	LongestStep            = 1e3   // times ‖v‖∞, so that a ray is followed while f can still be computed
	LeastDamping           = 1e-8  // the β from which damping starts
	NoDamping              = 1e-13 // and where it ends
	RejectionsToDamp       = 2     // a step that is halved so often was far too long
	FailureDamping         = 100.0 // on β, after a failed search
	DampingDecay           = 4.0   // off β, after a good step
	FirstPivotThreshold    = 1e-8  // IPOPT's, for MA27
	CostlyFlops            = 1e7   // a factorisation of fewer takes under a millisecond
	DenseFlops             = 300.0 // per entry; the factors of networks take less, and gain nothing
	NearbyThreshold        = 1e-11 // for such factors, so that their δ stays small
	NearbyDelta            = 10.0  // times the least pivot that the threshold takes
	GreatestPivotThreshold = 0.1
	Refined                = 1e-10 // the relative residual that an iterative solve aims at (IPOPT)
	StepAccuracy           = 1e-8  // the one for a step, which the next iteration mends anyway
	AccurateSolve          = 1e-6  // the one that any solve must reach
	Refinements            = 8
	Regularisations        = 3 // of an inaccurate system, before its step is tried as it is
)

// The line search.
const (
	ViolationMargin       = 1e-5  // IPOPT's γ_θ
	ObjectiveMargin       = 1e-8  // IPOPT's γ_φ
	FilterArmijo          = 1e-8  // IPOPT's η_φ
	SwitchingViolation    = 1.1   // IPOPT's s_θ
	SwitchingSlope        = 2.3   // IPOPT's s_φ
	ShortestShare         = 0.05  // IPOPT's γ_α
	SmallViolation        = 1e-4  // of the first (IPOPT's θ_min)
	GreatestViolation     = 1e2   // of the first (IPOPT's θ_max, which is 1e4)
	GreatestRise          = 1e5   // in the objective, relative to itself (IPOPT's obj_max_inc)
	Corrections           = 4     // IPOPT's p_max
	FilterCorrectedTrials = 1     // IPOPT corrects only the first
	MeritCorrectedTrials  = 4     // a merit function rejects good steps more often
	WorthCorrecting       = 1e-3  // of the change in c: the least that the linearization must have missed
	CorrectionProgress    = 0.99  // IPOPT's κ_soc
	Armijo                = 1e-4  // the usual share of the predicted fall
	ShortestMeritStep     = 1e-9  // thirty halvings
	TinyStep              = 1e-14 // relative to x (IPOPT's tiny_step_tol)
	TinyFlatStep          = 1e-7  // the same, where the slope is lost in rounding: about its root
	LostInNoise           = 1e3   // a predicted fall under so many rounding errors cannot be checked
	TinyInARow            = 2     // after so many, the subproblem counts as solved (IPOPT)
)

// The phases.
const (
	ShortStep          = 1e-3  // a step that the search cuts to this length does little
	Incompatible       = 0.9   // nor does one that leaves this share of the violation
	ShortInARow        = 4     // after so many, restoration begins
	FailedSearches     = 4     // in a round
	Restored           = 0.1   // of the violation, at which restoration may end
	RestorationMu      = 1e-3  // of the violation, so that the barrier barely resists
	LeastRestorationMu = 1e-8  // of ‖c‖²/δ per bound; any less only jams the steps
	Stuck              = 1e-4  // a smaller relative change in ‖c‖² is none
	StuckInARow        = 6     // after so many, ‖c‖ is stationary
	FirstPenalty       = 1e-2  // δ = 1/ρ in the method of multipliers
	LeastPenalty       = 1e-12 // below this, f is lost in the rounding of ‖c‖²/δ
	PenaltyGrowth      = 10.0  // of ρ (Bertsekas, 1982)
	ViolationProgress  = 0.25  // unless ‖c‖ falls to this share (the same)
	StepsPerUpdate     = 50    // before ρ is reviewed, though the subproblem is not solved
	UselessRises       = 3     // of ρ, before restoration begins
)

// The rounds.
const (
	IdleRound         = 200  // iterations in which R² does not halve
	TinyRound         = 20   // tiny steps in a row
	EndlessFall       = 1e15 // times the first variation of f: all its digits have gone
	EndlessFalls      = 5    // such steps, since f may have begun on a plateau
	EndlessRay        = 1e12 // times the first x; beyond, the rounding of a quadratic hides its slope
	FarOut            = 1e4  // times the first x
	StuckOnRay        = 50   // iterations, with f falling as steeply as it has on average
	FarOutWeight      = 5    // one far out counts as so many
	RayStart          = 4.0  // times the first x: nearer, no path counts as a ray
	MultiplierGrowth  = 1.3  // per step; Newton's method doubles them on the way to a double root
	GrowingInARow     = 3
	Rounds            = 12
	RoundsAlike       = 4    // that end alike, for the ending to be believed
	SameF             = 1e-4 // relative
	SameViolation     = 0.1  // relative
	RefutingViolation = 1e-3 // of a stationary one, which other weights on the constraints could lower somewhat
	NearRestarts      = 4    // stay within a variable's size of the start
	RestartGrowth     = 4.0  // of the distance, from one to the next
)

// The Hessian, where the problem has none.
const (
	Memory                = 10      // BFGS pairs
	PowellDamping         = 0.2     // Powell (1978)
	SelfScaling           = 0.1     // BFGS is slow to mend too large a curvature, so it is scaled, by at most this (Al-Baali, 1998)
	LeastGuessedCurvature = 1e-2    // before any step
	LeastFirstCurvature   = 1e-4    // after one
	CurvatureRange        = 1e10    // about 1, for the multiple of I under the pairs
	QuasiNewtonIterations = 50      // before differences are thought worth their cost
	HessianGradients      = 256     // the most that one Hessian by differences may cost
	PatternVariables      = 1 << 18 // the search for its pattern grows as n^1.5
	PatternStep           = 1e-3    // long, so that small entries show
	DifferenceStep        = 5e-8    // about the root of the gradient's error
	SecondDifferenceStep  = 1e-5    // the same, for a gradient that is itself estimated
)

// The path by products, in the user's units.
const (
	WideVariables     = 1000    // beyond, steps without factors come first
	FormedEntries     = 1e4     // the most of a J that is formed from its products
	MatrixFreeSteps   = 100     // before a factorisation is thought worth its cost
	CachedLength      = 1 << 17 // about the longest vector that stays in the processor's cache
	SpectralSteps     = 2       // with βI alone, before BFGS pairs may be added
	LongSpectralSteps = 8       // the same for longer vectors, whose pairs cost more
	SpectralProgress  = 0.09    // of the squared gradient; a step that leaves more asks for pairs
	GoodRatio         = 0.5     // of the predicted fall, for the radius to grow
	RadiusGrowth      = 3.0
	RadiusCut         = 0.1 // the most that one rejection shrinks it to
	RadiusSlack       = 1.2 // by which the normal part may exceed it (Moré, 1978)
	Rejections        = 60  // enough to shrink any radius to rounding
	NormalWeight      = 1e2 // of a normal move over a tangent one of its length, which sets ρ
	Cancellation      = 1e4 // by how much the terms of f may exceed it
	Jumps             = 3   // off a stationary point of ‖c‖
)
