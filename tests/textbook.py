"""True formulas of ruin theory, each spelled in the manner of some book or paper. They were written from memory."""

# ruff: noqa: E501

import symruin as sr


def classical(claims, intensity="lambda", **more):
    return sr.Classical(
        intensity=intensity, claims=claims, **({"premium": "c"} if "loading" not in more else {}) | more
    )


RATE, MEAN = classical(sr.Exponential("beta")), classical(sr.Exponential(mean="mu"))
ALPHA, LOADED = classical(sr.Exponential("alpha")), classical(sr.Exponential(mean="mu"), loading="theta")
UNIT = classical(sr.Exponential("delta"), "beta", premium=1)
ERLANG = classical(sr.Erlang(2, "alpha"))
MIXTURE = classical(sr.Mixture(["p", "1 - p"], [sr.Exponential("alpha"), sr.Exponential("beta")]))
BOWERS = classical(sr.Mixture(["1/2", "1/2"], [sr.Exponential(3), sr.Exponential(7)]), 3, premium=1)
CONSTANT = classical(sr.Constant(1), "beta", premium=1)
RENEWAL = sr.Renewal(premium="c", wait=sr.Erlang(2, "lambda"), claims=sr.Exponential("beta"))
GAMBLER = sr.Discrete({(1, 1): ["p", 0, "1 - p"]}, ruin="at-zero")
BROWNIAN = sr.Classical(intensity=0, premium="mu", volatility="sigma")
BARRIER = classical(sr.Exponential("beta"), barrier="b")
TWO = sr.load("reinhard-snoussi-2001-example-1")

# The name, the model, the options, the formula and its verdict.
FORMULAS = [
    ("mean", MEAN, {}, r"$$\psi(u)=\frac{\lambda\mu}{c}\exp\left\{-\left(\frac1\mu-\frac\lambda c\right)u\right\}.$$", "proved"),
    ("loading", LOADED, {}, r"\psi(u) = \frac{1}{1+\theta}\exp\Bigl[-\frac{\theta u}{\mu(1+\theta)}\Bigr],\qquad u\geq 0", "proved"),
    ("over", LOADED, {}, r"\Psi(u)={1\over 1+\theta}\,{\rm e}^{-{\theta\over(1+\theta)\mu}u}", "proved"),
    ("rho and gamma", UNIT, {}, r"\psi(u) = \rho\,\mathrm{e}^{-\gamma u} \text{ where } \rho=\beta/\delta \text{ and } \gamma = \delta-\beta.", "proved"),
    ("prose", ALPHA, {}, r"$\psi(u) = \psi(0) e^{-Ru}$, where $R = \alpha - \lambda/c$ and $\psi(0) = \lambda/(\alpha c)$.", "proved"),
    ("chain", MEAN, {}, r"\begin{align} \psi(u) &= \frac{\lambda\mu}{c} e^{-(1/\mu-\lambda/c)u} \label{a} \\ &= \frac{1}{1+\theta} e^{-Ru}, \nonumber \\ c &= (1+\theta)\lambda\mu, \quad R = \frac{\theta}{(1+\theta)\mu} \end{align}", "proved"),
    ("plain", MEAN, {}, "psi(x) = (lambda mu/c) exp(-Rx), where R = 1/mu - lambda/c", "proved"),
    ("unicode", LOADED, {}, "ψ(u) = (1 + θ)⁻¹ e^(−Ru), R = θ/((1 + θ)μ)", "proved"),
    ("probability", RATE, {}, r"\mathbb{P}(\tau<\infty \mid U(0)=x) = \tfrac{\lambda}{c\beta}\,e^{-(\beta-\lambda/c)x}", "proved"),
    ("at zero", ERLANG, {}, r"\psi(0) = \frac{2\lambda}{c\alpha}", "proved"),
    ("generating function", RATE, {}, r"\psi(u) = (1 - R/\beta)e^{-Ru}, \text{ where $R$ is the unique positive root of } \lambda + cR = \lambda M_X(R)", "proved"),
    ("complement", MEAN, {}, r"1-\psi(u) = 1 - \frac{\lambda\mu}{c}e^{-(c-\lambda\mu)u/(c\mu)}", "proved"),
    ("survival", ALPHA, {"survival": True}, r"\phi(u) = 1-\frac{\lambda}{\alpha c}\exp\{-(\alpha-\lambda/c)u\}", "proved"),
    ("barred", LOADED, {"survival": True}, r"\overline{\psi}(u) = 1 - \frac{e^{-\theta u/[\mu(1+\theta)]}}{1+\theta}", "proved"),
    ("two exponentials", BOWERS, {}, r"\psi(u) = \frac{24}{35}e^{-u} + \frac1{35}e^{-6u}", "proved"),
    ("indexed", BOWERS, {}, r"\psi(u) = \sum_{i=1}^{2} C_i e^{-r_i u}, \quad C_1 = 24/35,\ C_2 = 1/35,\ r_1 = 1,\ r_2 = 6", "proved"),
    ("linear equations", BOWERS, {}, r"\psi(u) = C_1 e^{-u} + C_2 e^{-6u}, \quad \frac{3C_1}{3-1} + \frac{3C_2}{3-6} = 1, \quad \frac{7C_1}{7-1} + \frac{7C_2}{7-6} = 1", "proved"),
    ("mixture", MIXTURE, {}, r"\psi(u) = \frac{(\alpha-r_1)(\beta-r_1) r_2}{\alpha\beta(r_2-r_1)} e^{-r_1u} + \frac{(\alpha-r_2)(\beta-r_2) r_1}{\alpha\beta(r_1-r_2)} e^{-r_2u}, \text{ where } r_1 < r_2 \text{ are the roots of } c = \frac{\lambda p}{\alpha - r} + \frac{\lambda(1-p)}{\beta-r}", "proved"),
    ("mixture in radicals", MIXTURE, {}, r"\psi(u) = \frac{r_-(\alpha-r_+)(\beta-r_+)e^{-r_+u} - r_+(\alpha-r_-)(\beta-r_-)e^{-r_-u}}{\alpha\beta(r_- - r_+)}, \quad r_\pm = \frac{\rho \pm \sqrt{\rho^2 - 4\alpha\beta(1-\lambda m/c)}}{2}, \quad \rho = \alpha+\beta-\lambda/c, \quad m = p/\alpha + (1-p)/\beta", "proved"),
    ("Erlang", ERLANG, {}, r"\psi(u) = \frac{R_2(\alpha-R_1)^2 e^{-R_1u} - R_1(\alpha-R_2)^2 e^{-R_2u}}{\alpha^2(R_2-R_1)}, \text{ where $-R_1$ and $-R_2$ are the negative roots of } cs - \lambda + \lambda\left(\frac{\alpha}{\alpha+s}\right)^2 = 0", "proved"),
    ("renewal", RENEWAL, {}, r"\psi(u) = (1-R/\beta)\exp(-Ru), \quad R = \frac{c\beta - 2\lambda + \sqrt{c^2\beta^2+4c\beta\lambda}}{2c}", "proved"),
    ("geometric series", RATE, {}, r"\psi(u) = (1-\rho)\sum_{n=1}^\infty \rho^n \frac{\Gamma(n,\beta u)}{\Gamma(n)}, \quad \rho = \frac{\lambda}{c\beta}, \quad \rho < 9/10", "confirmed"),
    ("double series", classical(sr.Exponential(1), 1, premium=4), {}, r"\psi(u) = \frac34\sum_{n\ge1} 4^{-n} \sum_{j=0}^{n-1} e^{-u}\frac{u^j}{j!}", "confirmed"),
    ("renewal equation", RATE, {}, r"\psi(u) = \frac{\lambda}{c}\int_u^\infty \bar F(x)\,dx + \frac{\lambda}{c}\int_0^u \psi(u-x)\bar{F}(x)\,\mathrm{d}x", "proved"),
    ("severity", ALPHA, {"deficit_max": "y"}, r"G(u,y) = \psi(u)\left(1-e^{-\alpha y}\right)", "proved"),
    ("severity at zero", ERLANG, {"deficit_max": "y"}, r"G(0,y) = \frac{\lambda}{c}\int_0^y (1+\alpha x)e^{-\alpha x}\,dx", "proved"),
    ("deficit's density", ALPHA, {"deficit_at": "y"}, r"g(u,y) = \frac{\lambda}{\alpha c}e^{-(\alpha-\lambda/c)u}\,\alpha e^{-\alpha y}", "proved"),
    ("surplus before ruin", RATE, {"surplus_at": "x"}, r"f(u,x) = \begin{cases} \dfrac{\lambda}{c}e^{-\beta x}\dfrac{1-\psi(u)}{1-\psi(0)}, & u < x, \\[2mm] \dfrac{\lambda}{c}e^{-\beta x}\dfrac{\psi(u-x)-\psi(u)}{1-\psi(0)}, & u > x. \end{cases}", "proved"),
    ("time's transform", RATE, {"discount": "delta"}, r"\mathrm{E}\left[e^{-\delta T} I(T<\infty)\right] = \frac{\beta-R}{\beta}e^{-Ru}, \text{ where $-R$ is the negative root of } \delta + \lambda - c\xi = \frac{\lambda\beta}{\beta+\xi}", "proved"),
    ("time's transform in radicals", ALPHA, {"discount": "delta"}, r"\varphi(u) = (1-R_\delta/\alpha)e^{-R_\delta u}, \quad R_\delta = \frac{-\lambda-\delta+c\alpha+\sqrt{(c\alpha-\delta-\lambda)^2+4c\delta\alpha}}{2c}", "proved"),
    ("mean time", LOADED, {"time_moment": 1, "given_ruin": True}, r"E(T \mid T<\infty) = \frac{1}{\lambda\theta} + \frac{u}{\lambda\mu\theta(1+\theta)}", "proved"),
    ("Laplace transform", RATE, {"transform": "s"}, r"\hat\psi(s) = \frac1s - \frac{c-\lambda/\beta}{cs - \lambda(1-\hat f(s))}", "proved"),
    ("two-sided exit", RATE, {"reach": "b"}, r"\chi(u,b) = \frac{1-\psi(u)}{1-\psi(b)}, \quad 0\le u\le b", "proved"),
    ("Lundberg", LOADED, {}, r"\psi(u) < e^{-Ru}, \quad R = \frac{\theta}{(1+\theta)\mu}", "proved"),
    ("Lundberg by its equation", BOWERS, {}, r"\psi(u) \leq \exp\{-Ru\}, \text{ where $R>0$ solves } 3 + R = 3M_X(R)", "proved"),
    ("adjustment coefficient", ERLANG, {}, r"\psi(u) \le e^{-Ru}, \text{ where $R$ is the adjustment coefficient.}", "proved"),
    ("two bounds", BOWERS, {}, r"\tfrac23 e^{-u} \le \psi(u) \le \tfrac57 e^{-u}", "proved"),
    ("Lundberg for constant claims", classical(sr.Constant(1), 1, premium=2), {}, r"\psi(u) \le e^{-\gamma u}, \text{ where } \gamma > 0 \text{ solves } e^\gamma - 1 = 2\gamma", "confirmed"),
    ("constant claims", CONSTANT, {"survival": True}, r"\phi(u) = (1-\beta)\sum_{k=0}^{\lfloor u\rfloor} \frac{\left(-\beta(u-k)\right)^k}{k!}\,e^{\beta(u-k)}", "confirmed"),
    ("constant claims' tail", classical(sr.Constant(1), 1, premium=4), {}, r"\psi(u) = \frac34\sum_{k=\lfloor u\rfloor+1}^{\infty} e^{-(k-u)/4}\frac{((k-u)/4)^k}{k!}", "confirmed"),
    ("gambler", GAMBLER, {}, r"\psi(u) = (q/p)^u, \quad u = 1, 2, \ldots, \quad q = 1-p", "proved"),
    ("gambler in cases", GAMBLER, {}, r"\psi(n) = \left\{\begin{array}{ll} \left(\frac{1-p}{p}\right)^n & \mbox{if } p > \frac12 \\ 1 & \mbox{otherwise} \end{array}\right. \quad (n \geq 1)", "proved"),
    ("gambler's minimum", GAMBLER, {}, r"\psi(u) = \min\{1, (1-p)/p\}^u \text{ for } u \in \mathbb{N}", "proved"),
    ("two states", TWO, {}, r"\begin{aligned} \psi_1(u) &= \tfrac12 (3/5)^u, & u &\ge 0, \\ \psi_2(0) &= 1, \\ \psi_2(u) &= \tfrac{7}{10}(3/5)^{u-1}, & u &\ge 1. \end{aligned}", "proved"),
    ("Brownian", BROWNIAN, {}, r"\psi(u) = e^{-2\mu u/\sigma^2}", "proved"),
    ("error functions", classical(sr.Gamma("1/2", 1), 1, premium=1), {}, r"\psi(u) = 1 - \sum_{k=1}^3 \frac{w_k^2 e^{(w_k^2-1)u}}{2(3w_k^2-2)} \operatorname{erfc}(-w_k\sqrt{u}), \text{ where } w_1 < w_2 < w_3 \text{ are the roots of } w^3 - 2w + 1 = 0", "confirmed"),
    ("dividends", BARRIER, {"dividends": True, "discount": "delta"}, r"V(x;b) = \frac{h(x)}{h'(b)}, \quad 0 \le x \le b, \quad h(x) = (r+\beta)e^{rx} - (s+\beta)e^{sx}, \text{ where $r>0$ and $s<0$ are the roots of } c\xi^2 + (\beta c-\lambda-\delta)\xi - \beta\delta", "proved"),
    ("trigonometric integral", classical(sr.Exponential(1), "1/2", premium=1), {"horizon": 3}, r"\psi(u,T) = \beta e^{-(1-\beta)u} - \frac1\pi\int_0^\pi \frac{f_1(\theta)f_2(\theta)}{f_3(\theta)}\,d\theta, \quad \beta = 1/2, \\ f_1(\theta) = \beta\exp\left\{2\sqrt\beta T\cos\theta - (1+\beta)T + u(\sqrt\beta\cos\theta-1)\right\}, \\ f_2(\theta) = \cos(u\sqrt\beta\sin\theta) - \cos(u\sqrt\beta\sin\theta+2\theta), \\ f_3(\theta) = 1+\beta-2\sqrt\beta\cos\theta.", "confirmed"),
    ("Bessel at zero", RATE, {"horizon": "t", "time_density": True}, r"w(0,t) = \frac{\sqrt{\lambda}\,e^{-(\lambda+c\beta)t}}{t\sqrt{c\beta}}\,I_1\!\left(2t\sqrt{\lambda c\beta}\right)", "confirmed"),
    ("hypergeometric", RATE, {"horizon": "t", "time_density": True}, r"w(0,t) = \lambda e^{-(\lambda+c\beta)t}\,{}_0F_1(;2;\lambda c\beta t^2)", "confirmed"),
    ("gambler in finite time", GAMBLER, {"horizon": 7}, r"\psi(1,7) = \sum_{k=0}^{3} \frac{1}{k+1}\binom{2k}{k} p^k(1-p)^{k+1}", "confirmed"),
]  # fmt: skip
