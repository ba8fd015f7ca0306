# Doorkeeper and its OpenID Connect extension, set up as in GitLab. User 7 is always signed in.
require 'rails'
require 'active_record/railtie'
require 'action_controller/railtie'
require 'doorkeeper'
require 'doorkeeper/openid_connect'
require 'webrick'

ENV['DATABASE_URL'] = "sqlite3:#{Dir.pwd}/doorkeeper.db"
PORT = Integer(ENV.fetch('PORT'))
User = Struct.new(:id)

class Server < Rails::Application
  config.root = Dir.pwd
  config.eager_load = false
  config.secret_key_base = SecureRandom.hex(32)
  config.logger = Logger.new($stderr, level: :warn)
  config.hosts.clear
end

Doorkeeper.configure do
  orm :active_record
  resource_owner_authenticator { User.new(7) }
  grant_flows %w[authorization_code]
  use_refresh_token
  force_ssl_in_redirect_uri false
  default_scopes :api
  optional_scopes :openid, :profile, :email
end

Doorkeeper::OpenidConnect.configure do
  issuer "http://127.0.0.1:#{PORT}"
  signing_key OpenSSL::PKey::RSA.new(2048).to_pem
  resource_owner_from_access_token { |token| User.new(token.resource_owner_id) }
  auth_time_from_resource_owner { Time.now }
  subject { |user| user.id }
  claims do
    claim(:name, scope: :openid, response: %i[id_token user_info]) { 'Ada Lovelace' }
    claim(:email, scope: :email, response: %i[id_token user_info]) { 'ada@example.com' }
    claim(:groups, scope: :openid) { ['staff'] }
  end
end

Server.initialize!

# Doorkeeper's own consent form loses the nonce, so GitLab has another, as does this server.
class ConsentController < Doorkeeper::AuthorizationsController
  skip_forgery_protection

  def new
    return super unless pre_auth.authorizable?

    render inline: <<~HTML
      <form method="post" action="/oauth/authorize">
        <% request.query_parameters.each do |name, value| %><%= hidden_field_tag name, value %><% end %>
      </form>
    HTML
  end
end

Server.routes.draw do
  use_doorkeeper { controllers authorizations: 'consent' }
  use_doorkeeper_openid_connect
end

ActiveRecord::Schema.verbose = false
ActiveRecord::Schema.define do
  create_table :oauth_applications do |t|
    t.string :name, :uid, :secret, :redirect_uri, :scopes
    t.boolean :confidential
    t.timestamps
  end
  create_table :oauth_access_grants do |t|
    t.integer :resource_owner_id, :application_id, :expires_in
    t.string :token, :redirect_uri, :scopes, :code_challenge, :code_challenge_method
    t.datetime :created_at, :revoked_at
  end
  create_table :oauth_access_tokens do |t|
    t.integer :resource_owner_id, :application_id, :expires_in
    t.string :token, :refresh_token, :scopes
    t.datetime :created_at, :revoked_at
  end
  create_table :oauth_openid_requests do |t|
    t.integer :access_grant_id
    t.string :nonce
  end
end

{ 'public' => false, 'confidential' => true }.each do |uid, confidential|
  Doorkeeper::Application.create!(
    name: uid, uid: uid, secret: ENV.fetch('SECRET'), confidential: confidential,
    redirect_uri: ENV.fetch('CALLBACK_URL'), scopes: 'openid profile email'
  )
end

Rack::Handler::WEBrick.run(Server, Host: '127.0.0.1', Port: PORT, AccessLog: [])
