it('serves', () => require('./site.cjs').serve(require('./required.cjs')), 120_000);
