require('./site.cjs').serve(require('./required.cjs'));
