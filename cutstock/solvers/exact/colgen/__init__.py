"""Column generation for the pattern formulation of Gilmore and Gomory (1961).

Item type i has the demand d_i and the length l_i. Bin type k has the cost c_k, and from lo_k to hi_k bins.
A pattern p of type k holds a_ip items of type i. With x_p bins cut so, n_k paid for, and u_i items uncut,
the master problem is

    minimise    sum_k c_k n_k
    subject to  sum_p a_ip x_p + u_i >= d_i       for each i    (dual pi_i >= 0)
                n_k - sum_{p of k} x_p >= 0       for each k    (dual mu_k >= 0)
                sum_i l_i u_i <= allowance,   lo_k <= n_k <= hi_k,   x, u >= 0.

The *restricted master* (`master`) has only some of the patterns, its `columns`. The *reduced cost* of a
pattern is mu_k - sum_i pi_i a_ip, so *pricing* is a bounded knapsack with conflicts (`pricing`, `knapsack`):

    v_k = max { sum_i pi_i a_ip : p is a feasible pattern of type k }.

`generation` adds patterns of negative reduced cost until there are none, or the bound suffices.

The bound (`Subproblem.covering`) never trusts the LP. For any whole pi >= 0, and any v_k at least the
above, every plan satisfies

    sum_k v_k n_k >= sum_i pi_i d_i - (the most of pi that fits the allowance).

The cheapest n that does is Farley's (1990) bound, for several bin types. It is worked out in integers, so
the LP's tolerances can make it weak, but never false. Branching adds *totals*, rows that limit a sum of
some n_k, and their duals add multiples of them to this inequality.
"""
